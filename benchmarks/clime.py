"""CLIME against HiGHS, a general simplex solver, warm-started along the same penalties."""

import highspy
import numpy as np
from scipy import sparse

from benchmarks.timing import band_sample, interleaved, show
from loreg import CLIME
from loreg.estimators.penalties import gaussian_bic
from loreg.inference.matrices import symmetrize

GRID = np.geomspace(2, 0.02, 20)
# Above these the estimate is zero, and below them HiGHS takes too long.
COMPARED = GRID[3:13]


def highs_clime(X: np.ndarray, alphas: np.ndarray) -> np.ndarray:
    """One model, in the positive and negative parts of a column. Only its row bounds change."""
    n, p = X.shape
    covariance = np.cov(X, rowvar=False)
    matrix = covariance + np.eye(p) / np.sqrt(n)
    rows = sparse.csr_array(np.hstack([matrix, -matrix]))
    model = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        model.setOptionValue(option, value)
    model.addVariables(2 * p, lb=0.0, obj=1.0)
    model.addRows(p, -np.ones(p), np.ones(p), rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    solutions = np.empty((len(alphas), p, p))
    for node, unit in enumerate(np.eye(p)):
        model.clearSolver()  # zero is a better start than the last column's solution
        for step, alpha in enumerate(alphas):
            model.changeRowsBounds(p, np.arange(p, dtype=np.int32), unit - alpha, unit + alpha)
            model.run()
            if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise RuntimeError(f"HiGHS did not solve column {node} at penalty {alpha:.3g}.")
            parts = np.array(model.getSolution().col_value)
            solutions[step, :, node] = parts[:p] - parts[p:]
    estimates = [symmetrize(solution).toarray() for solution in solutions]
    return min(estimates, key=lambda estimate: gaussian_bic(estimate, covariance, n))


def main() -> None:
    X, _ = band_sample(200, 200)
    peer = "HiGHS, 4th to 13th penalties"
    models = {
        "CLIME, the same penalties": CLIME(alphas=COMPARED, early_stopping=False),
        "CLIME, all 20 with early stopping": CLIME(alphas=GRID),
        "CLIME, all 20": CLIME(alphas=GRID, early_stopping=False),
    }
    estimates = {}
    runs = {peer: lambda: estimates.update({peer: highs_clime(X, COMPARED)})}
    runs |= {name: lambda model=model: model.fit(X) for name, model in models.items()}
    CLIME(alphas=GRID).fit(X)  # compiles; HiGHS needs no warm-up
    seconds = interleaved(runs, rounds=3, warm_up=False)
    estimates |= {name: model.precision_ for name, model in models.items()}
    show(
        "CLIME, band graph, n = p = 200, tuning included",
        [
            {
                "method": name,
                "penalties fitted": len(models[name].bic_ if name in models else COMPARED),
                "seconds": seconds[name],
                "times faster": seconds[peer] / seconds[name],
                "largest difference from HiGHS": np.abs(estimates[name] - estimates[peer]).max(),
            }
            for name in runs
        ],
    )
