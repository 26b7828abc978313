"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from loreg.study.metrics import support_metrics


def interleaved(
    runs: dict[str, Callable[[], object]], rounds: int, warm_up: bool = True
) -> dict[str, float]:
    """Median wall seconds of each run. Taking turns spreads a machine's drift over all of them."""
    if warm_up:
        for run in runs.values():
            run()
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def band_sample(n: int, p: int) -> tuple[np.ndarray, sparse.csr_array]:
    """Gaussian data on the band graph and its precision matrix, with no p x p array."""
    bands = np.repeat([[0.3], [0.5], [1.0]], p, axis=1)
    noise = np.random.default_rng(0).standard_normal((p, n))
    data = linalg.solve_banded((0, 2), linalg.cholesky_banded(bands), noise).T
    truth = sparse.diags_array([0.3, 0.5, 1.0, 0.5, 0.3], offsets=range(-2, 3), shape=(p, p))
    return np.ascontiguousarray(data), truth.tocsr()


def mcc(estimate: np.ndarray | sparse.sparray, truth: np.ndarray | sparse.sparray) -> float:
    return support_metrics(estimate, truth)["mcc"]


def show(title: str, rows: list[dict[str, object]]) -> None:
    table = pd.DataFrame(rows).to_markdown(index=False, floatfmt=".4g")
    print(f"\n### {title}\n\n{table}", flush=True)
