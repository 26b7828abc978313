"""How Nodewise Loreg's time and memory grow with threads, variables and rows (band graph)."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from benchmarks.timing import band_sample, interleaved, mcc, show
from loreg import LoregWarning, NodewiseLoreg
from loreg.solvers.gram import gram_matrix
from loreg.study.jobs import peak_bytes


def fit(data: np.ndarray, threads: int = 1) -> NodewiseLoreg:
    warnings.simplefilter("ignore", LoregWarning)  # 20 neighbours are many for 200 rows
    return NodewiseLoreg(max_size=20, n_jobs=threads).fit(data)


def accuracy_and_memory(p: int) -> dict[str, float]:
    data, truth = band_sample(200, p)
    model = fit(data, threads=2)
    edges = len(model.edges())
    peak = peak_bytes() / 1e9
    return {"MCC": mcc(model.sparse_precision_, truth), "Edges at FDR 0.05": edges, "Peak GB": peak}


def main() -> None:
    data = band_sample(200, 4000)[0]
    seconds = interleaved({str(k): partial(fit, data, k) for k in (1, 2)}, rounds=9)
    show(
        "Threads, n = 200, p = 4,000",
        [{"Threads": k, "Seconds": s, "Speed-up": seconds["1"] / s} for k, s in seconds.items()],
    )

    sizes = (400, 4000, 20_000)
    seconds = interleaved({str(p): partial(fit, band_sample(200, p)[0]) for p in sizes}, rounds=3)
    rows = []
    for p in sizes:
        # A fresh process, so that the peak is this problem's own.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            measured = pool.submit(accuracy_and_memory, p).result()
        time = seconds[str(p)]
        rows.append({"p": p, "Seconds": time, "ns / p^2": 1e9 * time / p**2, **measured})
    show("Variables, n = 200, one thread", rows)

    rows = []
    for p in (400, 4000):
        samples = {n: band_sample(n, p) for n in (400, 4000)}
        runs = {}
        for n, (data, _) in samples.items():
            runs[f"fit {n}"] = partial(fit, data)
            runs[f"gram {n}"] = partial(gram_matrix, data / data.std(axis=0), 1)
        seconds = interleaved(runs, rounds=5)
        rows += [
            {
                "p": p,
                "n": n,
                "Fit seconds": seconds[f"fit {n}"],
                "Gram seconds": seconds[f"gram {n}"],
                "The rest": seconds[f"fit {n}"] - seconds[f"gram {n}"],
                "MCC": mcc(fit(data).sparse_precision_, truth),
            }
            for n, (data, truth) in samples.items()
        ]
    show("Rows, one thread", rows)
