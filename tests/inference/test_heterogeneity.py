"""Cochran's Q from contrasts, against its textbook form and against simulation."""

import numpy as np
import pytest
from scipy import stats

from loreg.inference.heterogeneity import Heterogeneity, cochran_p, contrast_ends


def pooled(estimates, variances, ratios=1.0):
    earlier, later = contrast_ends(len(estimates))
    spreads = ratios * (variances[earlier] + variances[later])
    z = (estimates[later] - estimates[earlier]) / np.sqrt(spreads)
    return Heterogeneity.of(variances, np.nan_to_num(z), np.broadcast_to(ratios, z.shape))


def textbook_q(estimates, variances):
    mean = np.average(estimates, axis=0, weights=1 / variances)
    return ((estimates - mean) ** 2 / variances).sum(axis=0)


@pytest.mark.parametrize("groups", [2, 3, 6])
def test_independent_groups_get_the_textbook_test(groups):
    rng = np.random.default_rng(groups)
    estimates, variances = rng.normal(size=(groups, 9)), rng.lognormal(size=(groups, 9))
    found, expected = pooled(estimates, variances), textbook_q(estimates, variances)
    np.testing.assert_allclose(found.chi_square, expected)
    np.testing.assert_allclose(found.p_value, stats.chi2.sf(expected, groups - 1))
    same = variances[:, :1]
    expected = stats.chi2.sf(textbook_q(estimates, same * np.ones(9)), groups - 1)
    np.testing.assert_allclose(cochran_p(estimates, same[:, 0]), expected)


def test_a_group_without_an_estimate_is_left_out():
    rng = np.random.default_rng(0)
    estimates, variances = rng.normal(size=(4, 3)), rng.lognormal(size=(4, 3))
    expected = stats.chi2.sf(textbook_q(estimates[1:, 0], variances[1:, 0]), 2)
    variances[:1, 0] = variances[:3, 1] = variances[:, 2] = np.nan
    np.testing.assert_allclose(pooled(estimates, variances).p_value, [expected, 1, 1])


def test_correlated_groups_give_the_stated_mean_and_variance():
    """Two samples of people have two waves each, and one varies more than its rows imply."""
    covariance = np.diag([1.0, 1.0, 9.0, 9.0])
    covariance[0, 1] = covariance[1, 0] = 0.9
    covariance[2, 3] = covariance[3, 2] = 8.0
    variances, draws = np.array([1.0, 1.0, 2.0, 3.0]), 100_000
    earlier, later = contrast_ends(4)
    spreads = (
        covariance[earlier, earlier] + covariance[later, later] - 2 * covariance[earlier, later]
    )
    ratios = spreads / (variances[earlier] + variances[later])
    estimates = np.random.default_rng(0).multivariate_normal(np.zeros(4), covariance, draws).T
    found = pooled(estimates, variances[:, None] * np.ones(draws), ratios[:, None])
    assert found.scale[0] > 1.1
    assert found.chi_square.mean() == pytest.approx(3, rel=0.01)
    assert found.chi_square.var() == pytest.approx(2 * 3 * found.scale[0], rel=0.03)
    assert np.mean(found.p_value < 0.05) == pytest.approx(0.05, abs=0.004)
