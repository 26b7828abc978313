"""The subject as the unit, paired comparisons, replicates, and covariates in time."""

import numpy as np
import pandas as pd
import pytest
from known_networks import STRICT, TWO_READINGS, assert_same_edges, gaussian, named, step
from scipy import stats

import loreg
from loreg.analysis.differences import _weights
from loreg.datasets.departures import autocorrelated_rows
from loreg.inference.heterogeneity import sum_of_squares_p
from loreg.inference.subjects import Spread, SpreadPrior, as_normal, subject_dof
from loreg.study.settings import Setting

pytestmark = [STRICT, TWO_READINGS]


def subject(slope, rng, rows=200):
    x, noise = rng.normal(size=(2, rows))
    return pd.DataFrame({"x": x, "y": slope * x + noise})


def test_an_edges_variance_is_the_jackknifes_over_subjects():
    rng = np.random.default_rng(0)
    tables = [subject(slope, rng) for slope in rng.normal(0.3, 0.15, 30)]
    pair = loreg.infer_network(tables, skip=["row_weights", "normal_scores"]).pairs().iloc[0]
    centred = [table - table.mean() for table in tables]
    without = np.arctanh([pd.concat(centred[:k] + centred[k + 1 :]).corr().x.y for k in range(30)])
    half_length = stats.t.ppf(0.975, 29) * np.sqrt(((without - without.mean()) ** 2).sum())
    found = np.arctanh(pair["ci_upper"]) - np.arctanh(pair["partial_correlation"])
    assert found == pytest.approx(half_length, rel=0.02)


def test_an_edge_that_subjects_do_not_share_is_not_reported():
    rng = np.random.default_rng(0)
    tables = [subject(slope, rng, 600) for slope in (0.6, -0.3, 0.5, -0.4, 0.3, -0.2)]
    assert loreg.infer_network(tables).edges().empty
    assert len(loreg.infer_network(pd.concat(tables, ignore_index=True)).edges()) == 1
    with pytest.warns(loreg.LoregWarning, match="these subjects only"):
        loreg.infer_network(tables[:3])


def test_the_prior_is_recovered_from_ratios_that_follow_it():
    rng = np.random.default_rng(0)
    true = 3 * 8 / rng.chisquare(8, 20_000)
    spread = Spread(true * rng.chisquare(7, 20_000) / 7, 7)
    prior = SpreadPrior.fitted(spread)
    assert prior == pytest.approx((3, 8), rel=0.05)
    t = rng.normal(size=20_000) * np.sqrt(true / prior.moderated(spread))
    assert stats.kstest(as_normal(t, 7 + prior.dof), "norm").pvalue > 0.01


def test_degrees_of_freedom_are_those_of_the_t_tests():
    equal, absent = np.full(8, 1 / 8), np.zeros(8)
    assert subject_dof(equal) == subject_dof(equal, equal) == pytest.approx(7)
    assert subject_dof(np.r_[equal, absent], np.r_[absent, equal]) == pytest.approx(14)
    assert subject_dof(np.array([0.65] + 7 * [0.05])) < 2


def test_the_sum_of_squares_allows_for_correlated_pairs():
    rng = np.random.default_rng(0)
    root = np.linalg.cholesky(0.7 * np.eye(30) + 0.3)
    draws = (root @ rng.normal(size=(30, 101)) for _ in range(2000))
    p_values = np.array([sum_of_squares_p(draw[:, 0], draw[:, 1:]) for draw in draws])
    assert 0.03 < np.mean(p_values < 0.05) < 0.07


def test_the_strong_pairs_weights_average_one():
    strong = np.arange(50) < 5
    weights = _weights(strong, 50)
    np.testing.assert_allclose(weights, np.where(strong, 0.5 + 0.5 * 50 / 5, 0.5))
    assert weights.mean() == 1


def compared(distribution, replicate, n=1600, **changes):
    drawn = Setting(distribution, "mixed", n, 12, seed=2).draw(replicate)
    return loreg.compare_networks(drawn.rows, **drawn.labels | changes)


@pytest.mark.parametrize("design", ["varied_8_alike", "paired_8_alike"])
def test_subjects_that_differ_are_no_difference_between_groups(design):
    assert sum(compared(design, replicate).p_value < 0.05 for replicate in range(8)) <= 1


def test_pairing_narrows_the_differences():
    paired, unpaired = compared("two_waves", 0, 600), compared("two_waves", 0, 600, subjects=None)
    assert step(paired, "compared_subjects") == {
        "step": "compared_subjects",
        "counts": [300, 300],
        "paired": 270,
    }
    both = paired.edges().merge(unpaired.edges(), on=["source", "target"])
    np.testing.assert_allclose(both["difference_x"], both["difference_y"])
    assert (both.eval("(ci_upper_x - ci_lower_x) / (ci_upper_y - ci_lower_y)") < 0.95).all()
    assert "270 of them in both groups" in paired.methods()


def test_many_small_differences_show_in_the_overall_test():
    drawn = Setting("two_groups_weaker", "mixed", 900, 100, seed=2).draw(0)
    comparison = loreg.compare_networks(drawn.rows, **drawn.labels)
    assert comparison.p_value < 0.01
    assert len(comparison.edges(0.01)) == 0


def test_a_factor_of_one_group_is_no_difference():
    rng = np.random.default_rng(0)
    data = gaussian(600, 80)[0]
    data[:300] += np.outer(rng.normal(size=300), rng.normal(size=80))
    with pytest.warns(loreg.LoregWarning, match="show 1 and 0 hidden factor"):
        comparison = loreg.compare_networks(data, np.arange(600) // 300)
    assert [network.factors.shape[1] for network in comparison.networks.values()] == [1, 0]
    assert comparison.edges().empty


def test_tables_of_subjects_are_a_stacked_table():
    data = named(gaussian(1200, 8)[0])
    tables = {f"s{k}": data.iloc[100 * k : 100 * (k + 1)] for k in range(12)}
    tables["s3"] = tables["s3"].iloc[:, ::-1]
    subjects, arms = np.arange(1200) // 100, {name: k % 2 for k, name in enumerate(tables)}
    stacked = loreg.infer_network(data, subjects=subjects).edges()
    assert_same_edges(loreg.infer_network(tables).edges(), stacked)
    expected = loreg.compare_networks(data, subjects % 2, subjects=subjects).p_value
    assert loreg.compare_networks(tables, arms).p_value == pytest.approx(expected)
    as_list = loreg.compare_networks(list(tables.values()), list(arms.values()))
    assert as_list.p_value == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"'s0', 's3' differ in the column\(s\) 'v0'"):
        loreg.infer_network(tables | {"s3": tables["s3"].drop(columns="v0")})


def test_replicates_are_averaged():
    rng = np.random.default_rng(0)
    specimens = rng.permutation(600) // 2
    runs = named(gaussian(300, 40)[0][specimens] + rng.normal(0, 0.5, (600, 40)))
    network = loreg.infer_network(runs.assign(specimen=specimens), replicates="specimen")
    assert_same_edges(network.edges(), loreg.infer_network(runs.groupby(specimens).mean()).edges())
    assert step(network, "replicates")["technical_share"] == pytest.approx(0.2, abs=0.03)
    with pytest.raises(ValueError, match="differ in 'batch'"):
        loreg.infer_network(
            runs.assign(batch=np.arange(600) % 2), replicates=specimens, covariates="batch"
        )
    with pytest.raises(ValueError, match="nothing to average"):
        loreg.infer_network(runs, replicates=np.arange(600))


def test_a_specimen_with_more_runs_counts_for_more():
    rng = np.random.default_rng(0)
    counts = np.tile([1, 9], 100)
    specimens = np.repeat(np.arange(200), counts)
    runs = gaussian(200, 2, graph="band")[0][specimens] + rng.normal(size=(1000, 2))
    network = loreg.infer_network(runs, replicates=specimens, skip=["row_weights", "time_filter"])
    share = step(network, "replicates")["technical_share"]
    means = pd.DataFrame(runs).groupby(specimens).mean()
    covariance = np.cov(means.T, aweights=1 / (1 - share + share / counts))
    expected = covariance[0, 1] / np.sqrt(covariance.diagonal().prod())
    assert network.pairs()["partial_correlation"][0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["prices", "series"])
def test_a_covariate_goes_through_the_same_change_as_the_variables(kind):
    rng = np.random.default_rng(0)
    steps = rng.normal(size=(500, 31))
    steps[:, 1:] += steps[:, :1] * rng.uniform(1, 2, 30)
    data = (
        np.exp(0.03 * steps.cumsum(axis=0)) if kind == "prices" else autocorrelated_rows(steps, rng)
    )
    network = loreg.infer_network(data, covariates=[0])
    assert network.edges().empty
    assert network.factors.shape[1] == 0
    if kind == "prices":
        assert step(network, "changes")["logarithms"]
        returns = loreg.infer_network(steps[1:], covariates=[0])
        pd.testing.assert_frame_equal(network.pairs(), returns.pairs(), atol=1e-6)


def test_slightly_low_variances_do_not_add_up_to_a_difference():
    draws = (Setting("two_groups_t_alike", "mixed", 600, 100, seed).draw(0) for seed in (512, 517))
    for draw in draws:
        assert loreg.compare_networks(draw.rows, draw.labels["groups"]).p_value > 0.05
