"""False discovery rate and power of ``NodewiseLoreg().edges(fdr=0.05)``, over 100 replicates."""

import warnings
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.timing import show
from loreg import NodewiseLoreg
from loreg.datasets.graphs import GRAPHS
from loreg.datasets.sampling import DISTRIBUTIONS
from loreg.inference.variances import VARIANCE_ESTIMATORS
from loreg.study.settings import Setting

REPLICATES = 100
SIZES = [(50, 200), (100, 400), (200, 200), (400, 200), (200, 400), (400, 400)]


def outcomes(setting: Setting):
    truth = setting.truth.precision
    real = np.count_nonzero(np.triu(truth, 1))
    for replicate in range(REPLICATES):
        model = NodewiseLoreg().fit(setting.sample(replicate))
        for variance in VARIANCE_ESTIMATORS:
            edges = model.edges(fdr=0.05, variance=variance)
            hits = np.count_nonzero(truth[edges["source"], edges["target"]])
            false_share = (len(edges) - hits) / max(len(edges), 1)
            power = hits / real if real else np.nan
            yield {**setting.labels, "variance": variance, "fdr": false_share, "power": power}


def main() -> None:
    warnings.simplefilter("ignore")
    GRAPHS["noise"] = lambda p, rng: np.eye(p)
    cells = product(DISTRIBUTIONS, ["band", "random", "hub", "cluster", "noise"], SIZES)
    runs = pd.DataFrame(
        outcome
        for name, graph, (n, p) in cells
        for outcome in outcomes(Setting(name, graph, n, p, 0))
    )
    means = runs.groupby(["variance", "distribution", "graph", "n", "p"], sort=False).mean()
    for variance in VARIANCE_ESTIMATORS:
        rows = [
            {"Data": DISTRIBUTIONS[name].label, "Graph": graph}
            | {
                f"n = {n}, p = {p}": f"{fdr:.3f}" + ("" if np.isnan(power) else f" / {power:.2f}")
                for (*_, n, p), fdr, power in part.itertuples()
            }
            for (name, graph), part in means.loc[variance].groupby(level=[0, 1], sort=False)
        ]
        show(f"FDR / power with variance={variance!r}", rows)
