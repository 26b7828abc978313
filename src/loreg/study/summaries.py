"""From a row for each replicate to tidy means."""

import re
from collections.abc import Sequence

import pandas as pd


def summarize(runs: pd.DataFrame, keys: Sequence[str], metrics: Sequence[str]) -> pd.DataFrame:
    """Columns ``keys``, metric, mean, sd, count (defined values) and failed (replicates)."""
    values = runs.assign(failed=runs["error"] != "").melt(
        [*keys, "failed"], list(metrics), var_name="metric"
    )
    return values.groupby([*keys, "metric"], sort=False, dropna=False, as_index=False).agg(
        mean=("value", "mean"),
        sd=("value", "std"),
        count=("value", "count"),
        failed=("failed", "sum"),
    )


def problems(runs: pd.DataFrame, keys: Sequence[str], unit: str = "replicate") -> pd.DataFrame:
    """For each ``keys``, how many replicates had each sort of error or warning, with an example."""
    once = runs.drop_duplicates([*keys, unit])
    messages = pd.concat(
        [
            once[list(keys)].assign(kind="error", message=once["error"]),
            once[list(keys)].assign(kind="warning", message=once["warnings"].str.split("\n")),
        ]
    ).explode("message")
    messages = messages[messages["message"] != ""]
    sort = messages["message"].map(lambda text: re.sub(r"[\d.]+", "", text)[:40])
    return (
        messages.assign(sort=sort)
        .groupby([*keys, "kind", "sort"], sort=False, dropna=False, as_index=False)
        .agg(message=("message", "first"), replicates=("message", "size"))
        .drop(columns="sort")
    )
