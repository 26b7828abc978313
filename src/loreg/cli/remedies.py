"""The options that carry out the remedies of the library's errors, warnings and notes."""

import shlex
from collections.abc import Iterable

from loreg.cli.options import ANALYSIS, LABELS, TIME_LABELS, flag
from loreg.exceptions import shortened

LONGEST_FLAGS = 400
CHOICE_OF_DATA = {name: flag(name) for name in ("transpose", "exclude")}
TESTING = {name: flag(name) for name in (*ANALYSIS, *LABELS, "sensitivity")}
MATRIX = {"correlation": "--n-samples", "n_samples": "--n-samples"}
TIME = {name: flag(name) for name in ("lags", *TIME_LABELS)}
FITTING = {name: flag(name) for name in ("method", "max_size", "nonparanormal")}


def _in_network(flags: dict[str, str]) -> dict[str, str]:
    return {remedy: f"loreg network {option}" for remedy, option in flags.items()}


FLAGS = {
    "network": {**CHOICE_OF_DATA, **TESTING, **MATRIX, **TIME},
    "compare": {**CHOICE_OF_DATA, **TESTING, **MATRIX, **_in_network(TIME), "groups": "--levels"},
    "fit": {
        **CHOICE_OF_DATA,
        **FITTING,
        **_in_network(TESTING | MATRIX | TIME),
        "JointLoreg": "--method joint",
        "infer_network": "loreg network",
    },
    "study": {},
}


def with_flags(text: str, remedies: Iterable[str], command: str) -> str:
    known = FLAGS[command]
    # A remedy may bring the option's values, such as the columns to exclude.
    flags = dict.fromkeys(
        f"{known[remedy]} {shlex.join(getattr(remedy, 'values', ()))}".strip()
        for remedy in remedies
        if remedy in known
    )
    text = shortened(str(text))
    return f"{text} (See {shortened(' and '.join(flags), LONGEST_FLAGS)}.)" if flags else text
