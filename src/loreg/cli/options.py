"""The groups of options. Nothing here is slow to import, so that ``--help`` is quick."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from loreg.analysis.prepare.switches import STEPS
from loreg.cli import values
from loreg.estimators.catalogue import ESTIMATORS

Add = Callable[..., object]
# The options that go to the reader, and to the analysis, under their own names.
READING = (
    *("transpose", "exclude", "header", "row_names", "skip_rows"),
    *("delimiter", "decimal", "encoding", "sheet", "field", "long"),
)
ANALYSIS = (
    *("hidden_factors", "missing_codes", "log_ratio", "min_present", "most_variable"),
    *("skip", "resamples", "random_state", "mask_unmeasured", "log_ratio_except"),
)
# The options that name columns about the samples, and go to the analysis as those columns.
LABELS = ("subjects", "replicates", "covariates")
# The same for the order of the rows, which only a single network takes.
TIME_LABELS = ("segments", "time")
LEVEL_DEFAULTS = {"fdr": 0.05, "confidence": 0.95}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def add_files(parser: ArgumentParser, needs_data: bool) -> None:
    add = parser.add_argument
    data = add(
        "data", type=Path, metavar="DATA", help="a table, workbook, survey or expression file"
    )
    data.required = needs_data
    add("--out", type=Path, required=True, metavar="DIR", help="folder for results")
    add("--force", action="store_true", help="replace earlier results in DIR")


def add_fit_options(parser: ArgumentParser) -> None:
    add = _add_choice_of_data(parser)
    add("--drop-incomplete", action="store_true", help="leave out samples with missing values")

    add = parser.add_argument_group("fitting").add_argument
    add(
        "--method",
        choices=list(ESTIMATORS),
        default="loreg",
        help="loreg (the default) gives p-values; joint is always positive definite",
    )
    add("--nonparanormal", action="store_true", help="use normal scores of ranks, for skewed data")
    add(
        "--max-size",
        type=values.max_size,
        metavar="N",
        help="the most neighbours of a variable (default: auto, from the table's size)",
    )
    _add_jobs(add)

    add = parser.add_argument_group("testing edges (--method loreg only)").add_argument
    _add_levels(add, "; 1 lists every selected edge")
    add(
        "--variance",
        choices=["gaussian", "general"],
        help="general standard errors allow for heavier tails (default: gaussian)",
    )
    _add_reading(parser, "--levels")


def add_network_options(parser: ArgumentParser) -> None:
    _add_preparation(parser)(
        "--n-samples",
        type=values.count(1, "samples"),
        metavar="N",
        help="DATA is a correlation or covariance matrix of N samples",
    )
    _add_samples(parser)
    _add_time(parser)
    add = _add_variables(parser)
    add(
        "--first-set",
        **_several("NAME"),
        help="test whether any edge joins two sets, given as variables or as COLUMN=LABEL",
    )
    add("--second-set", **_several("NAME"), help="the other set")
    _add_testing(parser)
    _add_reading(parser, "--levels")


def add_compare_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--group", metavar="COLUMN", help="each sample's group; without it, each file is a group")
    add("--levels", nargs="+", metavar="GROUP", help="which groups, in which order")
    _add_preparation(parser)(
        "--n-samples",
        **_several("N"),
        type=values.count(1, "samples"),
        help="the files are correlation or covariance matrices, of so many samples each",
    )
    _add_samples(parser)
    _add_variables(parser)
    _add_testing(parser)
    _add_reading(parser)


def complete_comparison(parser: ArgumentParser, arguments: Namespace) -> None:
    """Check for the data and groups. The data may follow ``--levels``, which then took them."""
    if arguments.data is None:
        if len(words := arguments.levels or []) < 3:
            parser.error("the following arguments are required: DATA")
        start = next((at for at in range(2, len(words)) if Path(words[at]).exists()), -1)
        arguments.levels = words[:start]
        arguments.data, *arguments.more_data = map(Path, words[start:])
    if arguments.group is None and not arguments.more_data:
        parser.error("the following arguments are required: --group, or a file for each group")


def _several(metavar: str) -> dict[str, Any]:
    return {"nargs": "+", "action": "extend", "default": [], "metavar": metavar}


def _add_choice_of_data(parser: ArgumentParser) -> Add:
    add = parser.add_argument_group("choosing the data").add_argument
    add("--transpose", action="store_true", help="the file has variables in rows")
    add("--exclude", **_several("NAME"), help="leave out these variables or samples")
    return add


def _add_preparation(parser: ArgumentParser) -> Add:
    add = _add_choice_of_data(parser)
    add(
        "--missing-codes",
        **_several("CODE"),
        type=values.code,
        help="numbers that mean missing, such as -99",
    )
    add(
        "--mask-unmeasured",
        action="store_true",
        help="treat as missing what a warning names: filled cells, codes, rows with one answer",
    )
    add("--log-ratio", action="store_true", help="for compositions and sequencing counts")
    add(
        "--log-ratio-except",
        **_several("NAME"),
        help="the same, but these variables, such as pH, are no counts or shares",
    )
    add(
        "--min-present",
        type=values.share,
        metavar="SHARE",
        help="leave out constant variables, and those non-zero in a smaller share of samples",
    )
    add(
        "--most-variable",
        type=values.count(2, "variables"),
        metavar="N",
        help="keep the N variables with the largest variance",
    )
    return add


def _add_samples(parser: ArgumentParser) -> None:
    parser.add_argument(
        "more_data",
        type=Path,
        nargs="*",
        default=[],
        metavar="DATA ...",
        help="several files hold one subject each, and a sample sheet then has a row for each file",
    )
    add = parser.add_argument_group(
        "describing the samples", "A COLUMN is one of DATA, or of the sample sheet."
    ).add_argument
    add("--sample-sheet", type=Path, metavar="FILE", help="a table, matched by name or position")
    add("--covariates", **_several("COLUMN"), help="adjust for these, such as age or batch")
    add("--subjects", metavar="COLUMN", help="for repeated measures: the network within subjects")
    add("--replicates", metavar="COLUMN", help="for technical runs of a specimen: average them")
    add(
        "--hidden-factors",
        type=values.factors,
        default="auto",
        metavar="K",
        help="fit K hidden factors, or 0 for none (default: auto, as many as the data show)",
    )


def _add_time(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("time series, diaries and panels").add_argument
    add(
        "--lags",
        type=values.count(0, "lags"),
        default=0,
        metavar="N",
        help="also find which variables predict which, up to N steps later",
    )
    add("--segments", metavar="COLUMN", help="days or runs: no lag reaches from one to the next")
    add("--time", metavar="COLUMN", help="whole numbers or dates: no lag crosses a missing step")


def _add_variables(parser: ArgumentParser) -> Add:
    add = parser.add_argument_group(
        "describing the variables", "A COLUMN is an annotation in DATA, or in the variable sheet."
    ).add_argument
    add("--variable-sheet", type=Path, metavar="FILE", help="a table, matched by variable name")
    add("--colour-by", "--color-by", metavar="COLUMN", help="colour and lay out the page by this")
    add("--communities", metavar="COLUMN", help="bridge strength is between these groups")
    return add


def _add_testing(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("testing").add_argument
    _add_levels(add)
    parser.set_defaults(**LEVEL_DEFAULTS)
    add(
        "--resamples",
        type=values.count(0, "resamples"),
        default=0,
        metavar="N",
        help="repeat on N random halves, for selection frequencies and intervals of centrality",
    )
    add(
        "--stability",
        action="store_true",
        help="with --resamples: the centralities' correlation-stability coefficients; slower",
    )
    add(
        "--sensitivity",
        action="store_true",
        help="also write each edge's q-value without each automatic step, and by the exact test",
    )
    add("--random-state", type=values.seed, default=0, metavar="SEED", help="seeds the halves")
    add(
        "--skip",
        **_several("STEP"),
        type=lambda step: step.replace("-", "_"),
        choices=list(STEPS),
        help=f"turn off automatic steps: {', '.join(STEPS)}",
    )
    _add_jobs(add)


def _add_levels(add: Add, about_fdr: str = "") -> None:
    add(
        "--fdr",
        type=values.rate,
        metavar="RATE",
        help=f"false discovery rate (default: {LEVEL_DEFAULTS['fdr']}){about_fdr}",
    )
    add(
        "--confidence",
        type=values.confidence,
        metavar="LEVEL",
        help=f"level of the intervals (default: {LEVEL_DEFAULTS['confidence']})",
    )


def _add_jobs(add: Add) -> None:
    add(
        "--jobs",
        type=values.threads,
        metavar="N",
        help="threads, which do not change the result (default: -1, every core)",
    )


def _add_reading(parser: ArgumentParser, *level_flags: str) -> None:
    add = parser.add_argument_group("reading the file (only if an error asks)").add_argument
    add("--header", action=BooleanOptionalAction, help="whether the first row holds names")
    add("--row-names", action=BooleanOptionalAction, help="whether the first column holds names")
    add(
        "--skip-rows",
        type=values.count(0, "lines"),
        default=0,
        metavar="N",
        help="ignore the first N lines",
    )
    add("--delimiter", metavar="CHAR", help="a character, or tab, comma, semicolon, bar or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: '.' or ','")
    add("--encoding", metavar="NAME", help="for text that is not Unicode, such as cp1252")
    add("--sheet", metavar="NAME", help="a sheet, an R or MATLAB object, or a stacked table")
    add("--field", metavar="NAME", help="one of several quantities, such as Close, iBAQ or genus")
    add(
        "--long",
        nargs="+",
        metavar="COLUMN",
        help="a long table's columns: SAMPLE VARIABLE VALUE, where several may name the sample",
    )
    add(
        *level_flags,
        "--answer-levels",
        dest="answer_levels",
        nargs="+",
        action="append",
        metavar="WORD",
        help="answers in words, from lowest to highest; repeat it for each scale",
    )
