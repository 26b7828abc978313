"""The study's tidy tables, from its batch files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from loreg.datasets.sampling import DISTRIBUTIONS
from loreg.files import PathLike
from loreg.study.custom_metrics import CUSTOM_METRICS
from loreg.study.error_rates.rankings import RECALLS
from loreg.study.methods import METHODS
from loreg.study.metrics import ERROR_METRICS, ITERATION_METRICS, NORM_METRICS, SUPPORT_METRICS
from loreg.study.paper.histograms import histogram_table
from loreg.study.paper.normality import NormalitySums, normality_rows
from loreg.study.results import read_results, write_results
from loreg.study.settings import SETTING_COLUMNS
from loreg.study.summaries import paired_differences, problems, summarize, with_mc_error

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


def with_sweeps(table: pd.DataFrame) -> pd.DataFrame:
    """Add the columns parameter and value, if any method is one value of a sweep."""
    swept = {name: each for name in table["method"].unique() if (each := METHODS[name].swept)}
    if not swept:
        return table
    values = {name: each.value for name, each in swept.items()}
    if not all(type(value) in (int, float) for value in values.values()):
        values = {name: str(value) for name, value in values.items()}
    parameters = {name: each.parameter for name, each in swept.items()}
    return table.assign(
        parameter=table["method"].map(parameters), value=table["method"].map(values)
    )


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
    iterations = summarize(runs[runs["variant"] == "sparse"], CELL, ITERATION_METRICS)
    judged = runs[runs["distribution"].isin(with_losses)]
    only_edges = judged.loc[(judged["error"] == "") & judged["frobenius"].isna(), "method"]
    tables = {
        "norm_loss": summarize(judged[~judged["method"].isin(only_edges)], CELL, losses),
        "support_recovery": summarize(sparse, CELL, SUPPORT_METRICS),
        "normality": _normality_table(sum_paths, runs),
        "runtime": summarize(runs[runs["variant"] == "sparse"], CELL, ["seconds"]),
        "iterations": iterations[iterations["count"] > 0],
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
    tables = {
        "error_control": error_control_table(runs),
        "error_control_differences": paired_differences(
            runs, SETTING_COLUMNS, COMPARED_RATES, reference
        ),
        "precision_recall": _precision_recall_table(runs),
        "problems": problems(runs, FIT),
        "replicates": runs,
    }
    return _each_with_sweeps(tables), {"versions": versions, "software": software_of(runs)}


def _each_with_sweeps(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {name: with_sweeps(table) for name, table in tables.items()}


def _precision_recall_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean precision at each recall, for the methods that rank pairs."""
    ranked = runs.reindex(columns=[*CELL, "error", "precision_curve"]).dropna()
    points = ranked.loc[ranked.index.repeat(len(RECALLS)), [*CELL, "error"]].assign(
        recall=np.tile(RECALLS, len(ranked)),
        precision=np.ravel(ranked["precision_curve"].tolist()),
    )
    return summarize(points, [*CELL, "recall"], ["precision"]).drop(columns="failed")


def error_control_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Without the metrics that do not apply to a procedure or to its data."""
    table = summarize(runs, CELL, ERROR_METRICS)
    return table[(table["count"] > 0) | (table["metric"] == "fdr")]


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
