"""How many of a method's edges on a real data set are plausible."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from loreg.datasets.distribution import Draw
from loreg.datasets.real.catalogue import REAL_SETS
from loreg.datasets.real.readers import RealData
from loreg.datasets.sampling import named_rng
from loreg.study.aggregation import read_batches, software_of, with_sweeps
from loreg.study.error_rates.edge_lists import Scored, edges_of, scored_pairs
from loreg.study.error_rates.error_control import described
from loreg.study.error_rates.rankings import Ranking
from loreg.study.fitting import fitting, software, warm_up
from loreg.study.methods import METHODS
from loreg.study.runner.isolation import attempts
from loreg.study.summaries import problems, summarize

METRICS = (
    *("edges", "plausible_edges", "plausible_share", "precision_top_p", "precision_top_2p"),
    *("seconds", "factors", "effective_n"),
)
# In brackets, which no method's name has.
CHANCE, CORRELATION = "(chance)", "(correlation)"
KEYS = ["data", "n", "p", "method"]


def score_method(
    name: str,
    data: RealData,
    method: str,
    *,
    arguments: Mapping[str, Any],
    fdr: float,
    seed: int,
    replicates: int,
) -> pd.DataFrame:
    """A row for each replicate. They differ only if the set has a random change."""
    spec, (n, p) = METHODS[method], data.values.shape
    disturb, plausible = REAL_SETS[name].disturb, np.triu(data.plausible, 1)
    warm_up(spec, arguments)

    def score(replicate: int) -> dict[str, Any]:
        rng = named_rng("real data", seed, name, replicate)
        values = disturb(data.values, rng) if disturb else data.values
        # Most methods refuse gaps, so only infer_network sees them.
        filled = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
        draw = Draw(filled, options={"data": values})
        with fitting(spec, arguments, named_rng("fit", seed, name, replicate, method)) as timed:
            result = spec.fitted(draw, timed.arguments)
            edges = edges_of(spec, result, p, fdr=fdr, confidence=0.95)
        hits = plausible[edges.first, edges.second]
        return {
            "edges": float(len(hits)),
            "plausible_edges": float(hits.sum()),
            "plausible_share": float(hits.mean()) if len(hits) else math.nan,
            **_top_precisions(scored_pairs(spec, result, p), plausible),
            "seconds": timed.seconds,
            **described(spec, result, n, fdr),
            **software(result),
        }

    labels = {"data": name, "n": n, "p": p, "method": method}
    undefined = dict.fromkeys(METRICS, math.nan)
    return pd.DataFrame(
        {**labels, "replicate": replicate, **undefined, **(found or {}), **outcome.columns}
        for replicate, found, outcome in attempts(
            score, range(replicates), f"{method} to {name}", isolate=spec.is_custom
        )
    )


def _top_precisions(scored: Scored | None, plausible: np.ndarray) -> dict[str, float]:
    if scored is None or not plausible.any():
        return {}
    ranking, p = Ranking.of(scored, plausible), len(plausible)
    return {
        "precision_top_p": ranking.precision_among(p),
        "precision_top_2p": ranking.precision_among(2 * p),
    }


def baselines(name: str, data: RealData) -> pd.DataFrame:
    """What pairs drawn at random score, and the pairs of largest absolute correlation."""
    (n, p), plausible = data.values.shape, np.triu(data.plausible, 1)
    first, second = np.triu_indices(p, 1)
    # Over the rows that have both values.
    sizes = pd.DataFrame(data.values).corr().abs().fillna(0).to_numpy()[first, second]
    chance = _top_precisions(Scored(first, second, np.zeros(len(first))), plausible)
    rows = {
        CORRELATION: _top_precisions(Scored(first, second, sizes), plausible),
        CHANCE: chance | {"plausible_share": plausible[first, second].mean()},
    }
    labels = {"data": name, "n": n, "p": p, "error": ""}
    return pd.DataFrame({**labels, "method": method, **row} for method, row in rows.items())


def real_data_tables(
    paths: Iterable[str], references: Iterable[pd.DataFrame]
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """``references`` come from ``baselines``."""
    runs, versions = read_batches(paths)
    table = with_sweeps(summarize(runs, KEYS, METRICS))
    table = pd.concat([table, *(summarize(each, KEYS, METRICS) for each in references)])
    tables = {
        "table": table[(table["count"] > 0) | (table["metric"] == "edges")],
        "problems": problems(runs, ["data", "method"]),
    }
    return tables, {"versions": versions, "software": software_of(runs)}
