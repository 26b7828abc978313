"""The package's warning class, and wording that its messages share."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path


class LoregWarning(UserWarning):
    """A result was returned, but it has a limit that its user should know about."""


def warn(message: str, category: type[Warning] = LoregWarning) -> None:
    """Warn at the first line outside this package, which is the one its user can change."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def listing(names: Iterable[object], most: int = 10) -> str:
    """Names for a message: quoted if they are text, and cut short if there are many."""
    shown = [repr(str(name)) if isinstance(name, str) else str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest
