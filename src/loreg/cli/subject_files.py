"""Several files, one a subject, as one table."""

from pathlib import Path

import pandas as pd

from loreg.exceptions import listing
from loreg.io.dataset import Dataset
from loreg.io.sample_sheet import SAME_NAMES, read_sheet

# The column that says which file a row is from.
FILE = "data file"


def stacked(paths: list[Path], datasets: list[Dataset]) -> Dataset:
    """A row's name is its file's, followed by its own name or number."""
    resolved = pd.Index([path.resolve() for path in paths])
    if resolved.has_duplicates:
        raise ValueError(f"{paths[resolved.duplicated().argmax()]} is given twice. Give it once.")
    first, rows, annotations = datasets[0], [], []
    for path, name, dataset in zip(paths, _spellings(paths)[0], datasets, strict=True):
        values = dataset.values
        if dataset.is_correlation:
            raise ValueError(
                f"{path} is a correlation or covariance matrix. Each of several files must hold a "
                "subject's samples."
            )
        if len(differing := values.columns.symmetric_difference(first.values.columns)):
            raise ValueError(
                f"{paths[0]} and {path} differ in the variable(s) {listing(differing)}. Give every "
                "file the same variables."
            )
        own = values.index + 1 if isinstance(values.index, pd.RangeIndex) else values.index
        rows += [f"{name}:{row}" for row in own]
        annotations.append(dataset.sample_annotations.assign(**{FILE: name}))
    return Dataset(
        pd.concat([dataset.values for dataset in datasets]).set_axis(rows),
        pd.concat(annotations).set_axis(rows),
        first.variable_annotations,
        list(dict.fromkeys(note for dataset in datasets for note in dataset.notes)),
    )


def sheet_of_files(
    sheet: Path, paths: list[Path], owners: pd.Series, encoding: str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A sheet with a row for each file, repeated for the rows that it owns, and its notes."""
    spellings, unmatched = _spellings(paths), []
    for names in spellings:
        try:
            table, notes = read_sheet(sheet, names, encoding=encoding)
        except ValueError as error:
            if SAME_NAMES not in str(error):
                raise
            unmatched.append(str(error).removesuffix(SAME_NAMES))
        else:
            return table.set_axis(spellings[0]).loc[owners].set_axis(owners.index), notes
    raise ValueError(f"{unmatched[0]}With several files, the sheet needs a row that names each.")


def _spellings(paths: list[Path]) -> list[list[str]]:
    """The ways to name the files that tell them apart: by name, without endings, or as typed."""
    forms = [(path.name, path.stem, path.name.partition(".")[0], str(path)) for path in paths]
    return [list(names) for names in zip(*forms, strict=True) if len(set(names)) == len(paths)]
