"""Nodewise Lasso against python-glmnet, and GLasso against pyhuge."""

import numpy as np
import pyhuge
from scipy import sparse

from benchmarks.timing import band_sample, interleaved, show
from loreg import GLasso, NodewiseLasso
from loreg.estimators.glmnet import glmnet_path
from loreg.estimators.penalties import gaussian_bic

GRID = np.geomspace(2, 0.02, 20)
LARGEST = GRID[:12]
GLMNET_DEFAULT_THRESHOLD = 1e-7


def compare(title: str, runs: dict, pairs: list[tuple[str, str]]) -> None:
    seconds = interleaved(runs, rounds=3)
    rows = [
        {
            "loreg": ours,
            "seconds": seconds[ours],
            "peer": peer,
            "peer's seconds": seconds[peer],
            "times faster": seconds[peer] / seconds[ours],
        }
        for ours, peer in pairs
    ]
    show(f"{title}, band graph, n = p = 400", rows)


def lasso(X: np.ndarray) -> None:
    """Our times are of the whole fit. glmnet's leave out HBIC, and are at its looser default."""

    def ours(alphas: np.ndarray, early_stopping: bool) -> None:
        NodewiseLasso(alphas=alphas, assume_centered=True, early_stopping=early_stopping).fit(X)

    def peer(alphas: np.ndarray) -> None:
        for node in range(X.shape[1]):
            glmnet_path(X, node, alphas, GLMNET_DEFAULT_THRESHOLD)

    runs = {
        "all 20, early stopping": lambda: ours(GRID, True),
        "all 20": lambda: ours(GRID, False),
        "largest 14": lambda: ours(GRID[:14], False),
        "python-glmnet, all 20": lambda: peer(GRID),
        "python-glmnet, largest 14": lambda: peer(GRID[:14]),
    }
    pairs = [
        ("all 20, early stopping", "python-glmnet, all 20"),
        ("all 20", "python-glmnet, all 20"),
        ("largest 14", "python-glmnet, largest 14"),
    ]
    compare("Nodewise Lasso", runs, pairs)


def glasso(X: np.ndarray) -> None:
    """Our times are of the whole fit. pyhuge is given the covariance, and its leave out BIC."""
    covariance = np.cov(X, rowvar=False)

    def peer() -> pyhuge.HugeResult:
        return pyhuge.huge_glasso(covariance, LARGEST, verbose=False, input_type="covariance")

    runs = {
        "all 20, early stopping": lambda: GLasso(alphas=GRID).fit(X),
        "largest 12": lambda: GLasso(alphas=LARGEST, early_stopping=False).fit(X),
        "pyhuge, largest 12": peer,
    }
    compare("GLasso", runs, [(ours, "pyhuge, largest 12") for ours in list(runs)[:2]])
    estimates = [sparse.csr_array(estimate).toarray() for estimate in peer().icov]
    best = min(estimates, key=lambda estimate: gaussian_bic(estimate, covariance, len(X)))
    difference = np.abs(best - GLasso(alphas=GRID).fit(X).precision_).max()
    print(f"\nThe estimates that BIC chooses differ by at most {difference:.1g}.")


def main() -> None:
    X, _ = band_sample(400, 400)
    lasso(X)
    glasso(X)
