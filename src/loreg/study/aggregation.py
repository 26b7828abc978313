"""The study's tidy tables, from its batch files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from loreg.datasets.sampling import DISTRIBUTIONS
from loreg.files import PathLike
from loreg.study.columns import (
    CLAIM_METRICS,
    EDGE_SIZES,
    ERROR_METRICS,
    FAMILIES,
    INTERVAL_METRICS,
    ITERATION_METRICS,
    LAGGED_METRICS,
    LAGGED_RULE,
    NORM_METRICS,
    RECOVERY_METRICS,
    SETTING_COLUMNS,
    SUPPORT_METRICS,
    pair_of,
)
from loreg.study.custom_metrics import CUSTOM_METRICS, built_in
from loreg.study.error_rates.rankings import RECALLS
from loreg.study.methods import METHODS
from loreg.study.paper.edge_intervals import ROW_OF
from loreg.study.paper.histograms import histogram_table
from loreg.study.paper.normality import NormalitySums, normality_rows
from loreg.study.results import read_results, write_results
from loreg.study.summaries import paired_differences, problems, summarize, with_mc_error
from loreg.study.swept import with_sweeps

FIT = [*SETTING_COLUMNS, "method"]
CELL = [*FIT, "variant"]
COMPARED_RATES = ("fdr", "power", "f1", "average_precision")


def aggregate_simulation(
    metrics: Iterable[str],
    sums: Iterable[str],
    reference: str | None,
    study: Mapping[str, Any],
    **paths: PathLike,
) -> None:
    """Write those of the simulation's tidy tables that have a path. They record ``study``."""
    write_tables(*simulation_tables(metrics, sums, reference), study, paths)


def aggregate_errors(
    runs: Iterable[str], reference: str | None, study: Mapping[str, Any], **paths: PathLike
) -> None:
    """Write those of error control's tidy tables that have a path. They record ``study``."""
    write_tables(*error_control_tables(runs, reference), study, paths)


def bin_scores(scores: Iterable[str], study: Mapping[str, Any], **paths: PathLike) -> None:
    """Write the histograms' bins, and their fits' problems."""
    runs, versions = read_batches(scores)
    tables = {"table": histogram_table(runs), "problems": problems(runs, FIT)}
    write_tables(tables, {"versions": versions}, study, paths)


def write_tables(
    tables: Mapping[str, pd.DataFrame],
    origin: Mapping[str, Any],
    study: Mapping[str, Any],
    paths: Mapping[str, PathLike],
) -> None:
    for name, path in paths.items():
        write_results(tables[name], path, {**study, **origin})


def read_batches(paths: Iterable[str]) -> tuple[pd.DataFrame, dict[str, int]]:
    """All their rows, and how many of the files each version of loreg made."""
    frames = [read_results(path) for path in paths]
    versions = count_versions(frames)
    for frame in frames:
        frame.attrs = {}  # pandas would copy them at every step
    return pd.concat(frames, ignore_index=True), versions


def count_versions(frames: Iterable[pd.DataFrame]) -> dict[str, int]:
    # Release 0.1.0 recorded no digest of its source.
    return Counter(
        frame.attrs["parameters"].get("code_version", frame.attrs["package_version"])
        for frame in frames
    )


def software_of(runs: pd.DataFrame) -> dict[str, list[str]]:
    """For each method that ran outside Python, the versions of what it used."""
    used = runs.reindex(columns=["method", "software"]).dropna().drop_duplicates()
    return {str(method): part["software"].tolist() for method, part in used.groupby("method")}


def simulation_tables(
    metric_paths: Iterable[str],
    sum_paths: Iterable[str],
    reference: str | None = None,
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables by name, and the processors and versions that the fits ran on."""
    runs, versions = read_batches(metric_paths)
    sparse = runs[runs["variant"] != "desparsified"]
    with_losses = [name for name, kind in DISTRIBUTIONS.items() if kind.keeps_precision]
    losses = [*NORM_METRICS, *CUSTOM_METRICS]
    main = runs[runs["variant"] == "sparse"]
    judged = runs[runs["distribution"].isin(with_losses)]
    only_edges = judged.loc[(judged["error"] == "") & judged["frobenius"].isna(), "method"]
    tables = {
        "norm_loss": summarize(judged[~judged["method"].isin(only_edges)], CELL, losses),
        "support_recovery": summarize(sparse, CELL, SUPPORT_METRICS),
        "exact_recovery": summarize(main, CELL, built_in(RECOVERY_METRICS)),
        "normality": _normality_table(sum_paths, runs),
        "edge_intervals": _interval_table(runs),
        "runtime": summarize(main, CELL, ["seconds"]),
        "iterations": _defined(summarize(main, CELL, ITERATION_METRICS)),
        "differences": paired_differences(runs, SETTING_COLUMNS, [*losses, "mcc", "f1"], reference),
        "problems": problems(runs, FIT),
        "replicates": runs,
    }
    origin = {"processors": sorted(runs["processor"].unique()), "versions": versions}
    return _each_with_sweeps(tables), origin | {"software": software_of(runs)}


def error_control_tables(
    paths: Iterable[str], reference: str | None = None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    runs, versions = read_batches(paths)
    tables = {"problems": problems(runs, FIT), "replicates": runs}
    is_lagged = runs["variant"] == LAGGED_RULE
    if not is_lagged.all():
        tables |= _same_time_tables(runs[~is_lagged], reference)
    if is_lagged.any():
        tables["lagged_edges"] = error_control_table(runs[is_lagged], LAGGED_METRICS)
        tables["lagged_edges_differences"] = paired_differences(
            runs[is_lagged], SETTING_COLUMNS, ("fdr", "power"), reference
        )
    return _each_with_sweeps(tables), {"versions": versions, "software": software_of(runs)}


def _same_time_tables(runs: pd.DataFrame, reference: str | None) -> dict[str, pd.DataFrame]:
    return {
        "error_control": error_control_table(runs, (*ERROR_METRICS, *CLAIM_METRICS)),
        "error_control_differences": paired_differences(
            runs, SETTING_COLUMNS, COMPARED_RATES, reference
        ),
        "precision_recall": _along(runs, "precision_curve", "precision", recall=RECALLS).drop(
            columns="failed"
        ),
        "power_by_edge_size": _defined(
            _along(runs, "power_by_edge_size", "power", edge_size=EDGE_SIZES)
        ),
        "simultaneous": _family_table(runs),
    }


def _each_with_sweeps(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {name: with_sweeps(table) for name, table in tables.items()}


def _defined(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["count"] > 0]


def _along(runs: pd.DataFrame, column: str, metric: str, **axis: Any) -> pd.DataFrame:
    """The means of a ``column`` that holds the metric's value at each point of one ``axis``."""
    ((name, places),) = axis.items()
    listed = runs.reindex(columns=[*CELL, "error", column]).dropna()
    points = listed.loc[listed.index.repeat(len(places)), [*CELL, "error"]].assign(
        **{name: np.tile(places, len(listed)), metric: np.ravel(listed[column].tolist())}
    )
    return summarize(points, [*CELL, name], [metric])


def error_control_table(runs: pd.DataFrame, metrics: Sequence[str] = ERROR_METRICS) -> pd.DataFrame:
    """Without the metrics that do not apply to a procedure or to its data."""
    table = summarize(runs, CELL, [*metrics, *filter(pair_of, runs.columns)])
    return table[(table["count"] > 0) | (table["metric"] == "fdr")]


def _family_table(runs: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for family, metrics in FAMILIES.items():
        own = {f"{family}_{metric}": metric for metric in metrics}
        rows = runs.reindex(columns=[*CELL, "error", *own]).rename(columns=own)
        parts.append(_defined(summarize(rows.assign(family=family), [*CELL, "family"], metrics)))
    return pd.concat(parts, ignore_index=True)


def _interval_table(runs: pd.DataFrame) -> pd.DataFrame:
    named = runs.assign(
        variant=runs["variant"].replace({row: variant for variant, row in ROW_OF.items()})
    )
    return _defined(summarize(named, CELL, built_in(INTERVAL_METRICS)))


def _normality_table(paths: Iterable[str], runs: pd.DataFrame) -> pd.DataFrame:
    """``paths`` keep each setting's files together, so that one setting is in memory at a time."""
    failures = runs[runs["error"] != ""].groupby(FIT)["replicate"].nunique()
    rows: list[dict[str, Any]] = []
    for setting, sums in _sums_by_setting(paths):
        variants = {method: METHODS[method].normality_variants for method in sums}
        labels = dict(zip(SETTING_COLUMNS, setting, strict=True))
        rows += [
            {**labels, **row, "failed": failures.get((*setting, row["method"]), 0)}
            for row in normality_rows(sums, variants)
        ]
    columns = [*CELL, "entries", "metric", "mean", "sd", "count", "failed"]
    return with_mc_error(pd.DataFrame(rows, columns=columns))


def _sums_by_setting(
    paths: Iterable[str],
) -> Iterator[tuple[tuple[Any, ...], dict[str, NormalitySums]]]:
    def setting_of(frame: pd.DataFrame) -> tuple[Any, ...]:
        return tuple(frame.attrs["parameters"][column] for column in SETTING_COLUMNS)

    for setting, frames in groupby(map(read_results, paths), setting_of):
        sums: dict[str, NormalitySums] = {}
        for frame in frames:
            parameters = frame.attrs["parameters"]
            sums.setdefault(parameters["method"], NormalitySums(parameters["p"])).merge(frame)
        yield setting, sums
