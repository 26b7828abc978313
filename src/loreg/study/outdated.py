"""The files of a results folder that are damaged, or that another config made.

The folder alone decides this, so it can be copied without Snakemake's own records.
"""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from loreg.study.runner.jobs import logged_outputs

# Parameters that a job has only if they differ from these values.
IMPLIED = {"normality": True, "fresh_graphs": False, "connections": False, "timeout": None}
IMPLIED |= {"normality_zeros": None}
# Releases before 0.4.0 recorded a custom method's module, but not which of its classes it is.
UNRECORDED = ("estimator",)


def outdated_fits(wanted: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[str, str]]:
    """Each file that was not made with its ``wanted`` parameters, and what is wrong with it."""
    for path in filter(lambda path: Path(path).exists(), wanted):
        from loreg.study.results import DamagedResults, read_parameters  # slow to import

        try:
            stored = IMPLIED | read_parameters(path)
        except DamagedResults:
            yield path, "is damaged"
            continue
        stale = [
            key
            for key, value in (IMPLIED | dict(wanted[path])).items()
            if _as_stored(value) != _as_stored(stored.get(key))
            and (key in stored or key not in UNRECORDED)
        ]
        if stale:
            yield path, f"was made with another {' and '.join(stale)}"


def _as_stored(value: Any) -> str:
    """As text, in which NaN equals itself."""
    return json.dumps(json.loads(json.dumps(value)), sort_keys=True)


def outdated_outputs(results: Path, record: Mapping[str, bytes]) -> Iterator[tuple[str, str]]:
    """Files of another size than their job's log gives, and those of the record that differ.

    Every table depends on the record, which is made again too if the logs are lost.
    """
    sizes: dict[Path, set[int]] = {}
    for log in (results / "logs").rglob("*.log"):
        for path, size in logged_outputs(log).items():
            # Under the folder's present name.
            sizes.setdefault(results.joinpath(*Path(path).parts[2:]), set()).add(size)
    for file, written in sizes.items():
        if file.is_file() and file.stat().st_size not in written:
            yield str(file), "is damaged or was edited"
    for path, content in record.items():
        if (file := Path(path)).exists() and (file not in sizes or file.read_bytes() != content):
            yield path, ""  # as after any edit, so there is nothing to say
