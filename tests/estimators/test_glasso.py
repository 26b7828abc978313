import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from loreg import GLasso
from loreg.solvers.lasso import glasso
from loreg.study.settings import Setting

pytestmark = pytest.mark.filterwarnings("ignore::loreg.LoregWarning")
GRID = np.geomspace(2, 0.02, 20)


def assert_optimal(precision, covariance, alpha):
    gradient = (np.linalg.inv(precision) - covariance) / alpha
    assert np.array_equal(precision, precision.T)
    assert np.linalg.eigvalsh(precision)[0] > 0
    assert np.abs(gradient).max() <= 1 + 2e-3
    used = precision != 0
    np.testing.assert_allclose(gradient[used], np.sign(precision[used]), atol=2e-3)


@pytest.mark.parametrize("early_stopping", [True, False])
def test_matches_r_glasso(reference, early_stopping):
    model = GLasso(alphas=GRID, early_stopping=early_stopping).fit(reference.x)
    np.testing.assert_allclose(model.precision_, reference.glasso, atol=1e-4)
    assert model.alpha_ == model.alphas_[model.bic_.argmin()]


def test_matches_scikit_learn_with_the_penalty_added_to_the_diagonal():
    data = Setting("gaussian", "band", 100, 12, seed=1).sample(0)
    _, expected = graphical_lasso(np.cov(data.T) + 0.2 * np.eye(12), 0.2, tol=1e-9, enet_tol=1e-12)
    np.testing.assert_allclose(GLasso(alphas=[0.2]).fit(data).precision_, expected, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("factor", [0, 3], ids=["weak", "strong"])
@pytest.mark.parametrize("shape", [(100, 30), (25, 50)], ids=["tall", "wide"])
def test_the_whole_path_meets_the_kkt_conditions(shape, factor, seed):
    rng = np.random.default_rng(seed)
    data = Setting("gaussian", "cluster", *shape, seed=seed).sample(0)
    data = rng.permutation(data, axis=1) + factor * rng.standard_normal((shape[0], 1))
    covariance = np.cov((data * rng.uniform(0.5, 2, shape[1]) / data.std()).T)
    for alpha, (precision, converged) in zip(
        GRID, glasso.glasso_path(covariance, GRID), strict=True
    ):
        assert converged
        assert_optimal(precision.toarray(), covariance, alpha)


def test_a_lone_small_penalty_on_singular_data():
    data = np.random.default_rng(0).standard_normal((20, 30))
    assert_optimal(GLasso(alphas=[1e-4]).fit(data).precision_, np.cov(data.T), 1e-4)


def test_runs_of_the_order_are_the_connected_components():
    covariance = np.cov(np.random.default_rng(0).standard_normal((40, 30)))
    order, links = glasso.component_order(covariance)
    for alpha in np.linspace(0.2, 0.7, 12):
        count, labels = connected_components(np.abs(covariance) > alpha)
        assert np.count_nonzero(links <= alpha) == count
        assert np.array_equal(np.diff(labels[order]) != 0, links[1:] <= alpha)


@pytest.mark.parametrize("graph", ["band", "random", "hub", "cluster"])
def test_early_stopping_picks_the_full_grids_penalty(graph):
    data = Setting("gaussian", graph, 150, 100, seed=2).sample(0)
    early, full = (GLasso(alphas=GRID, early_stopping=stop).fit(data) for stop in (True, False))
    assert early.alpha_ == full.alpha_
    assert len(early.bic_) < len(full.bic_) == len(GRID)


@pytest.mark.parametrize("graph", ["band", "hub"])
def test_leaving_hopeless_penalties_rough_changes_no_estimate(graph, monkeypatch):
    data = Setting("gaussian", graph, 150, 200, seed=2).sample(0)
    rough = GLasso(alphas=GRID).fit(data)
    monkeypatch.setattr("loreg.estimators.glasso.LARGE_PROBLEM", 201)
    refined = GLasso(alphas=GRID).fit(data)
    assert np.array_equal(rough.precision_, refined.precision_)
    assert rough.bic_[-1] != refined.bic_[-1]
    np.testing.assert_allclose(rough.bic_, refined.bic_, rtol=0.02)


def test_early_stopping_crosses_the_hump_of_correlated_blocks():
    rng = np.random.default_rng(0)
    data = rng.standard_normal((200, 100)) + 1.5 * rng.standard_normal((200, 2)).repeat(50, axis=1)
    early, full = (GLasso(early_stopping=stop).fit(data) for stop in (True, False))
    descent = full.bic_[: full.bic_.argmin()]
    assert (descent - np.minimum.accumulate(descent)).max() > 100 * np.log(200) / 200
    assert early.alpha_ == full.alpha_


def test_non_convergence_is_reported_and_ends_the_path(monkeypatch):
    monkeypatch.setattr(glasso, "MOST_SWEEPS", 3)
    with pytest.warns(ConvergenceWarning, match="GLasso did not converge at penalty"):
        model = GLasso(early_stopping=False).fit(Setting("gaussian", "band", 99, 9, 1).sample(0))
    assert len(model.bic_) < 20
