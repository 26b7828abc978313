"""The design of the paper's own runs. Light, since planning the workflow imports it."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from loreg.files import PathLike
from loreg.study.config.plan import Cell
from loreg.study.methods import METHODS

PUBLISHED_REPLICATES = 100
PUBLISHED_TUNING = {
    "max_size": 20,
    "alphas": {"largest": 2, "smallest": 0.02, "count": 20},
    "lasso_l1_weight": 0.5,
}
PUBLISHED_LEVELS = {"fdr": 0.05, "confidence": 0.95}
# The number that the paper gives each table.
PUBLISHED_TABLES = {
    "norm_loss": 1,
    "support_recovery": 2,
    "normality": 3,
    "runtime": 4,
    "classification": 5,
}


def tuned_as_published(table: str, tuning: Mapping[str, Any]) -> list[str]:
    """The methods whose arguments for that table are the paper's."""
    if table == "classification":  # its size limit does not come from the config
        tuning = {**tuning, "max_size": PUBLISHED_TUNING["max_size"]}
    return [
        name
        for name, method in METHODS.items()
        if method.in_paper
        and method.arguments(tuning) == method.arguments({**tuning, **PUBLISHED_TUNING})
    ]


def shares_cells(
    cells: Iterable[Cell], tuning: Mapping[str, Any], has_papers_splits: bool, published: PathLike
) -> bool:
    """Whether a study of these ``cells`` has any to compare with the ``published`` file's."""
    ours = {tuple(map(str, cell)) for cell in cells}
    tuned = {table: tuned_as_published(table, tuning) for table in PUBLISHED_TABLES}
    splits = {("classification", cell[-1]) for cell in ours if has_papers_splits}
    return any(
        tuple(row[key] for key in Cell._fields) in ours or (row["table"], row["method"]) in splits
        for row in csv.DictReader(Path(published).read_text().splitlines())
        if row["method"] in tuned[row["table"]]
    )
