"""Does early stopping choose the same penalties as the full grid?

Uses one replicate of each of the study's settings, and MDA133 if $LOREG_MDA133 names its folder.
``python -m benchmarks.early_stopping lasso glasso`` checks only some of the methods.
"""

import os
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import yaml

from benchmarks.timing import show
from loreg import LoregWarning
from loreg.study.case_study.data import read_mda133
from loreg.study.case_study.splits import held_out
from loreg.study.methods import METHODS
from loreg.study.settings import Setting

ROOT = Path(__file__).parent.parent
CONFIG = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
SPLITS = 5
# At p = 400, each of CLIME's last penalties takes far longer than all of these together.
CLIME_PENALTIES_AT_400 = 16


def simulated() -> Iterator[np.ndarray]:
    for distribution, graph, (n, p) in product(
        CONFIG["distributions"], CONFIG["graphs"], CONFIG["sizes"]
    ):
        edges = ROOT / "resources" / f"edges_{graph}_p{p}.csv"
        edge_file = str(edges) if edges.exists() else None
        yield Setting(distribution, graph, n, p, CONFIG["seed"], edge_file).sample(0)


def mda133(folder: str) -> Iterator[np.ndarray]:
    """All samples and then the first training sets, each centred within class."""
    data = read_mda133(folder)
    tests = held_out(data, SPLITS, CONFIG["seed"], ROOT / "resources" / "mda133_splits.csv")
    for kept in [np.ones_like(data.positive), *~tests]:
        groups = (data.values[kept & (data.positive == label)] for label in (True, False))
        yield np.vstack([group - group.mean(axis=0) for group in groups])


def check(method: str, name: str, samples: list[np.ndarray]) -> dict[str, object]:
    choices, differing, seconds = 0, 0, {True: 0.0, False: 0.0}
    for X in samples:
        arguments, chosen = METHODS[method].arguments(CONFIG["tuning"]), {}
        if method == "clime" and X.shape[1] >= 400:
            arguments["alphas"] = arguments["alphas"][:CLIME_PENALTIES_AT_400]
        for early_stopping in (True, False):
            model = METHODS[method].build(**arguments | {"early_stopping": early_stopping})
            start = time.process_time()
            chosen[early_stopping] = model.fit(X).alpha_
            seconds[early_stopping] += time.process_time() - start
        choices += np.size(chosen[True])
        differing += np.count_nonzero(chosen[True] != chosen[False])
    return {
        "method": method,
        "data": f"{name} ({len(samples)} sets)",
        "penalties chosen": choices,
        "different": differing,
        "CPU seconds, early stopping": seconds[True],
        "CPU seconds, full grid": seconds[False],
    }


def main(methods: Sequence[str] = ("lasso", "glasso", "clime")) -> None:
    data = {"simulated": list(simulated())}
    if folder := os.environ.get("LOREG_MDA133"):
        data["MDA133"] = list(mda133(folder))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LoregWarning)  # non-convergence is still shown
        for method in methods:
            METHODS[method].build().fit(data["simulated"][0])  # compiles
        rows = [check(method, name, data[name]) for method in methods for name in data]
    show("Early stopping against the full grid", rows)
    if "clime" in methods:
        print(f"\nAt p = 400, CLIME's grid is the {CLIME_PENALTIES_AT_400} largest penalties.")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else main()
