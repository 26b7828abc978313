"""The simulation's tidy tables, from its batch files."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import pandas as pd

from loreg.study.methods import METHODS
from loreg.study.metrics import NORM_METRICS, SUPPORT_METRICS
from loreg.study.normality import NormalitySums, normality_rows
from loreg.study.results import read_results
from loreg.study.settings import SETTING_COLUMNS
from loreg.study.summaries import problems, summarize

FIT = [*SETTING_COLUMNS, "method"]
CELL = [*FIT, "variant"]
# For each method, the parameters that the config gives its jobs.
Expected = Mapping[str, Mapping[str, Any]]


def read_batch(path: str, expected: Expected) -> pd.DataFrame:
    """Read a batch file, making sure that it was made with its method's ``expected`` parameters.

    Snakemake reruns a job whose parameters changed, but only while it has its own records.
    """
    frame = read_results(path)
    stored = frame.attrs["parameters"]
    if stale := [key for key, value in expected[stored["method"]].items() if stored[key] != value]:
        raise ValueError(
            f"{path} was made with another {' and '.join(stale)} than the config gives. "
            "Use a new `name`, or rerun with --forceall."
        )
    return frame


def read_batches(paths: Iterable[str], expected: Expected) -> pd.DataFrame:
    return pd.concat([read_batch(path, expected) for path in paths], ignore_index=True)


def simulation_tables(
    metric_paths: Iterable[str], sum_paths: Iterable[str], expected: Expected
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by name, and the processors that the fits ran on."""
    runs = read_batches(metric_paths, expected)
    sparse = runs[runs["variant"] != "desparsified"]
    tables = {
        "norm_loss": summarize(runs, CELL, NORM_METRICS),
        "support_recovery": summarize(sparse, CELL, SUPPORT_METRICS),
        "normality": _normality_table(sum_paths, expected, runs),
        "runtime": summarize(runs[runs["variant"] == "sparse"], CELL, ["seconds"]),
        "problems": problems(runs, FIT),
    }
    return tables, sorted(runs["processor"].unique())


def _normality_table(paths: Iterable[str], expected: Expected, runs: pd.DataFrame) -> pd.DataFrame:
    """``paths`` keep each setting's files together, so that one setting is in memory at a time."""
    failures = runs[runs["error"] != ""].groupby(FIT)["replicate"].nunique()
    rows: list[dict[str, Any]] = []
    for setting, sums in _sums_by_setting(paths, expected):
        variants = {method: METHODS[method].normality_variants for method in sums}
        labels = dict(zip(SETTING_COLUMNS, setting, strict=True))
        rows += [
            {**labels, **row, "failed": failures.get((*setting, row["method"]), 0)}
            for row in normality_rows(sums, variants)
        ]
    return pd.DataFrame(rows, columns=[*CELL, "entries", "metric", "mean", "sd", "count", "failed"])


def _sums_by_setting(
    paths: Iterable[str], expected: Expected
) -> Iterator[tuple[tuple[Any, ...], dict[str, NormalitySums]]]:
    def setting_of(frame: pd.DataFrame) -> tuple[Any, ...]:
        return tuple(frame.attrs["parameters"][column] for column in SETTING_COLUMNS)

    for setting, frames in groupby((read_batch(path, expected) for path in paths), setting_of):
        sums: dict[str, NormalitySums] = {}
        for frame in frames:
            parameters = frame.attrs["parameters"]
            sums.setdefault(parameters["method"], NormalitySums(parameters["p"])).merge(frame)
        yield setting, sums
