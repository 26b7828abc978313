"""Writing files so that an interrupted run leaves none half-written."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]
# How the names of unfinished files and folders start.
PARTIAL = ".partial-"


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Make a failed write name ``path``, where it would name no file or an unfinished one."""
    try:
        yield
    except OSError as error:
        if error.errno is None or PARTIAL not in str(error.filename or PARTIAL):
            raise
        problem = (
            f"Writing failed ({os.strerror(error.errno)}). Check the free space and your "
            "permissions, or write to another place"
        )
        raise OSError(error.errno, problem, error.filename2 or str(path)) from None


@contextmanager
def atomic_output(path: PathLike) -> Iterator[Path]:
    """Yield a hidden sibling of ``path`` with the same suffix, and move it there on success."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Processes on different machines can share both a folder and a process id.
    partial = target.with_name(f"{PARTIAL}{secrets.token_hex(6)}-{target.name}")
    with writing(target):
        try:
            yield partial
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with atomic_output(path) as partial:
        partial.write_text(text, encoding="utf-8")
