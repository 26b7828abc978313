"""What ``loreg network`` and ``loreg compare`` read: the data, and the columns that they name."""

from argparse import Namespace
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import pandas as pd

from loreg import tuning
from loreg.analysis.intake import BYTES_PER_CELL
from loreg.analysis.options import AllBut
from loreg.cli import files
from loreg.cli.options import ANALYSIS, LABELS, TIME_LABELS, flag
from loreg.cli.several_files import (
    FILE,
    dataset_of_groups,
    dataset_of_subjects,
    read_each,
    sheet_of_files,
)
from loreg.cli.terminal import Account, shows_progress
from loreg.cli.times import as_times
from loreg.data.notes import Note
from loreg.exceptions import listing, warn
from loreg.io.dataset import Dataset
from loreg.io.plain.row_names import IDENTIFIER_NAME
from loreg.io.sample_sheet import read_sheet
from loreg.io.sizes import leaving_room
from loreg.network.groups import forms_groups

ROLES = ("group", *TIME_LABELS, *LABELS)


@dataclass(frozen=True)
class Inputs:
    """``labels`` has all that is known of the samples, and a row for each row of ``values``."""

    values: pd.DataFrame
    labels: pd.DataFrame
    variable_annotations: pd.DataFrame
    # The values of each file by itself, if they are correlation matrices.
    matrices: list[pd.DataFrame]


def read_inputs(arguments: Namespace, account: Account) -> Inputs:
    if arguments.stability and not arguments.resamples:
        raise ValueError("--stability needs --resamples, such as --resamples 200.")
    roles, paths = _roles(arguments), files.data_paths(arguments)
    # These options can choose a small part of a large file.
    is_whole = not (arguments.exclude or arguments.long or arguments.field or arguments.sheet)
    with files.reading(arguments) as options, leaving_room(BYTES_PER_CELL if is_whole else 0):
        datasets = read_each(paths, labels=roles, **options)
    stacked = dataset_of_subjects if _files_are_subjects(arguments) else dataset_of_groups
    dataset = stacked(paths, datasets) if arguments.more_data else datasets[0]
    files.reject_empty(dataset.values)
    files.state_source(account, "Read", files.title(arguments), dataset.notes)
    labels = _labels(dataset, roles, arguments, account)
    values = dataset.values
    if len(with_roles := values.columns.intersection(list(roles))):
        values = values.drop(columns=with_roles)
    segments = labels.get(getattr(arguments, "segments", None))
    if _lacks_names(labels[list(roles)], segments):
        values.index = labels.index = pd.RangeIndex(1, len(values) + 1)  # as people count them
    is_declared = arguments.subjects or arguments.replicates or _files_are_subjects(arguments)
    if labels.index.is_unique and not is_declared:
        _warn_of_repeated_identifiers(labels.drop(columns=list(roles)), segments)
    for name in arguments.covariates:
        _warn_if_mistyped(labels[name])
    annotations = _variable_annotations(dataset, values.columns, arguments, account)
    return Inputs(
        values, labels, annotations, [own.values for own in datasets if own.is_correlation]
    )


def _files_are_subjects(arguments: Namespace) -> bool:
    """Several files are, unless they are the groups of a comparison."""
    return bool(arguments.more_data) and (arguments.command != "compare" or bool(arguments.group))


def analysis_arguments(arguments: Namespace, labels: pd.DataFrame) -> dict[str, Any]:
    """The keywords that ``infer_network`` and ``compare_networks`` share."""
    columns = {
        "covariates": list(dict.fromkeys(arguments.covariates)) or None,
        "subjects": arguments.subjects or (FILE if _files_are_subjects(arguments) else None),
        "replicates": arguments.replicates,
    }
    options = {name: getattr(arguments, name) for name in ANALYSIS}
    if others := options.pop("log_ratio_except"):
        options["log_ratio"] = AllBut(others)
    return {
        **options,
        **{role: labels[names] for role, names in columns.items() if names is not None},
        "n_jobs": arguments.jobs or -1,
        "verbose": shows_progress(),
    }


def time_arguments(arguments: Namespace, labels: pd.DataFrame) -> dict[str, Any]:
    """The keywords that only ``infer_network`` has."""
    return {
        "lags": arguments.lags,
        "segments": None if arguments.segments is None else labels[arguments.segments],
        "time": None if arguments.time is None else as_times(labels[arguments.time]),
    }


def as_labels(column: pd.Series) -> pd.Series:
    """Readers give 1.0 where the file has 1."""
    return column.convert_dtypes()


def unknown_name(
    option: str, name: str, kind: str, known: list[str], advice: str = ""
) -> Exception:
    by_lower_case = {each.lower(): each for each in known}
    if close := get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75):
        hint = f"Did you mean {by_lower_case[close[0]]!r}?"
    else:
        hint = f"There are {listing(known) or 'none'}. {advice}".strip()
    return ValueError(f"{option} names {name!r}, and there is no such {kind}. {hint}")


def warn_of_spellings(column: pd.Series) -> None:
    labels = column.dropna().drop_duplicates().astype(str)
    folded = labels.str.normalize("NFKC").str.casefold()  # NFKC narrows full-width letters
    # Signs are not stray: CD4+ and CD4- are different labels.
    plain = folded.str.strip(" .,;:!?*'\"").str.replace(r"\s+", " ", regex=True)
    if len(alike := labels[plain.duplicated(keep=False)]):
        warn(
            f"{column.name!r} has labels that differ only in capitals, letter forms, spaces or "
            f"punctuation: {listing(alike)}. They count as different. "
            "If they are not, correct them."
        )


def _roles(arguments: Namespace) -> dict[str, str]:
    """The option that names each column."""
    roles: dict[str, str] = {}
    for role in ROLES:
        given = getattr(arguments, role, None)
        for name in [given] if isinstance(given, str) else given or []:
            # A beep's number can both order the rows and stand for the time of day.
            may_share = role == "covariates" and roles.get(name) in [*map(flag, TIME_LABELS)]
            if roles.setdefault(name, flag(role)) != flag(role) and not may_share:
                raise ValueError(f"{roles[name]} and {flag(role)} both name {name!r}. Keep one.")
    return roles


def _labels(
    dataset: Dataset, roles: dict[str, str], arguments: Namespace, account: Account
) -> pd.DataFrame:
    """The columns that have a role, and then the others of the sheet and the annotations."""
    sources, sheet = [dataset.sample_annotations, dataset.values], arguments.sample_sheet
    if sheet:
        sources.insert(0, _sample_sheet(dataset, arguments, account))
        if not roles:
            text = "Nothing in the sample sheet is adjusted for. It describes the factors' scores."
            account.add_notes([Note(text, remedy=["covariates"])])
    columns = {}
    for name, option in roles.items():
        source = next((frame for frame in sources if name in frame.columns), None)
        if source is None:
            known = list(dict.fromkeys(title for frame in sources for title in frame.columns))
            advice = "" if sheet else "For a column of another file, use --sample-sheet."
            raise unknown_name(option, name, "column", known, advice)
        if source[name].isna().all():
            raise ValueError(f"{option} names {name!r}, which has no value for any sample.")
        warn_of_spellings(source[name])
        columns[name] = source[name].array
    for source in sources[:-1]:
        columns |= {name: column.array for name, column in source.items() if name not in columns}
    return pd.DataFrame(columns, index=dataset.values.index)


def _sample_sheet(dataset: Dataset, arguments: Namespace, account: Account) -> pd.DataFrame:
    path = arguments.sample_sheet
    if _files_are_subjects(arguments):
        owners = dataset.sample_annotations[FILE]
        sheet, notes = sheet_of_files(path, files.data_paths(arguments), owners, arguments.encoding)
        sheet = sheet.drop(columns=FILE, errors="ignore")
    else:
        sheet, notes = read_sheet(
            path, dataset.values.index, by_position=True, encoding=arguments.encoding
        )
    files.state_source(account, "Samples", path.name, notes)
    return sheet


def _lacks_names(labels: pd.DataFrame, segments: pd.Series | None) -> bool:
    """A first column of groups or sites is read as names, which would then seem to be repeated."""
    names = labels.index
    is_label = any((column.astype(str) == names).all() for _, column in labels.items())
    is_label = is_label or _restates(names, segments)
    return isinstance(names, pd.RangeIndex) or (is_label and names.has_duplicates)


def _restates(column: pd.Series | pd.Index, segments: pd.Series | None) -> bool:
    """Whether it only names the segments in another way, as dates do numbered days."""
    return segments is not None and bool((column.factorize()[0] == segments.factorize()[0]).all())


def _warn_of_repeated_identifiers(labels: pd.DataFrame, segments: pd.Series | None) -> None:
    """The analysis sees only the rows' names, and not the columns that were set aside."""
    for name, column in labels.items():
        counts = column.value_counts()
        if len(counts) <= tuning.MOST_NUMBERED_LEVELS or counts.max() == 1:
            continue
        if _restates(column, segments):
            continue
        if IDENTIFIER_NAME.fullmatch(str(name)) or counts.min() == counts.max():
            warn(
                f"{name!r} has {len(counts):,} different values in {counts.sum():,} rows, "
                "like an identifier that repeats. Give it as replicates if its rows are runs or "
                "imputations of one sample, or as subjects if they are visits.",
                remedy=["replicates", "subjects"],
            )


def _warn_if_mistyped(covariate: pd.Series) -> None:
    distinct = covariate.dropna().drop_duplicates()
    words = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
    if 0 < 2 * len(words) < len(distinct):
        warn(
            f"The covariate {covariate.name!r} has text among its numbers: {listing(words, 3)}. "
            "So each of its values counts as a category. If it is a measurement, correct that."
        )


def _variable_annotations(
    dataset: Dataset, variables: pd.Index, arguments: Namespace, account: Account
) -> pd.DataFrame:
    """The page opens with the first column that forms groups."""
    annotations = dataset.variable_annotations.reindex(variables)
    if arguments.variable_sheet:
        sheet, notes = read_sheet(arguments.variable_sheet, variables, encoding=arguments.encoding)
        files.state_source(account, "Labels", arguments.variable_sheet.name, notes)
        annotations = sheet.join(annotations.drop(columns=sheet.columns, errors="ignore"))
    for option in ("colour_by", "communities"):
        if (name := getattr(arguments, option)) is not None:
            if name not in annotations.columns:
                advice = "For a column of another file, use --variable-sheet."
                raise unknown_name(flag(option), name, "annotation", list(annotations), advice)
            warn_of_spellings(annotations[name])
    if (name := arguments.colour_by or arguments.communities) is None:
        return annotations
    if not forms_groups(annotations[name]):
        warn(
            f"{name!r} has {annotations[name].nunique():,} different value(s) for "
            f"{len(variables):,} variables, which make no groups to colour by."
        )
    return annotations[[name, *annotations.columns.drop(name)]]
