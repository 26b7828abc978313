"""The package's warning class, remedies as data, and wording that messages share."""

import inspect
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

Problem = TypeVar("Problem", bound=BaseException)
# In characters. A message and the flags of its remedy fit a screen of 24 lines.
SCREEN_WIDTH, LONGEST_MESSAGE, LONGEST_NAME = 80, 1400, 100
GAP = " [...] "
QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*")""")


class LoregWarning(UserWarning):
    """A result was returned, but it has a limit that its user should know about."""


def with_remedy(problem: Problem, *arguments: str) -> Problem:
    """Record which arguments would mend an error or warning, for a command to name its flags."""
    problem.__dict__["remedy"] = arguments
    problem.args = tuple(shortened(arg) if isinstance(arg, str) else arg for arg in problem.args)
    return problem


def remedy_of(problem: object) -> tuple[str, ...]:
    return getattr(problem, "remedy", ())


def warn(
    message: str, category: type[Warning] = LoregWarning, *, remedy: Iterable[str] = ()
) -> None:
    """Warn at the first line outside this package, which is the one its user can change."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(with_remedy(category(message), *remedy), stacklevel=level)


def listing(names: Iterable[object], most: int = 10) -> str:
    """Names for a message: quoted if they are text, and cut short if there are many."""
    shown = [repr(str(name)) if isinstance(name, str) else str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(_ends(name, LONGEST_NAME) for name in shown[:most]) + rest


def shortened(message: str, most: int = LONGEST_MESSAGE) -> str:
    """A message that fits a screen. Its cause comes first and its remedy last, so both stay."""
    if len(message) + SCREEN_WIDTH * message.count("\n") <= most:
        return message
    line = re.sub(r"\s+", " ", message)
    if len(line) > most:
        line = QUOTED.sub(lambda name: _ends(name[0], LONGEST_NAME), line)
    return _ends(line, most)


def _ends(text: str, most: int) -> str:
    half = (most - len(GAP)) // 2
    return text if len(text) <= most else text[:half] + GAP + text[-half:]
