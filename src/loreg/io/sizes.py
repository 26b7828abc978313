"""Refusing a file that cannot fit in memory, before it is expanded."""

import io
from typing import IO

from loreg.data.memory import check_memory

# A float and its kind, and the working copies of the kinds.
BYTES_FOR_CELL = 14
# A cell of text also has its characters and their offset, and a line its number and length.
BYTES_FOR_TEXT_CELL = BYTES_FOR_CELL + 4
BYTES_FOR_LINE = 100
SAMPLES, SAMPLE_BYTES = 32, 1 << 12
SMALLER_FILE = "Save fewer samples or variables, or use a machine with more memory."


def check_cells(height: int, width: int) -> None:
    needed = BYTES_FOR_CELL * float(height) * float(width)
    check_memory(needed, f"A table of {height:,} x {width:,} cells", SMALLER_FILE)


def check_bytes(needed: float) -> None:
    check_memory(needed, "Reading this file", SMALLER_FILE)


def bytes_for_text(file: IO[bytes]) -> float:
    """What reading a delimited file takes, judged by samples from all over it."""
    size, sample = file.seek(0, io.SEEK_END), b""
    for start in range(0, size, max(size // SAMPLES, SAMPLE_BYTES)):
        file.seek(start)
        sample += file.read(SAMPLE_BYTES)
    lines = max(sample.count(b"\n"), sample.count(b"\r"))
    cells = max(len(sample.split()), *map(sample.count, b",;\t|"))
    needed = len(sample) + BYTES_FOR_TEXT_CELL * cells + BYTES_FOR_LINE * lines
    return needed * size / max(len(sample), 1)
