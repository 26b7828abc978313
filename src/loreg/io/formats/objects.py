"""Files of named objects, of which one is read: R's and MATLAB's."""

import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from loreg.exceptions import listing, warn
from loreg.io.annotations import distinct
from loreg.io.axes import Table
from loreg.io.formats.arrays import bare_table
from loreg.io.formats.extras import import_extra
from loreg.io.formats.r_stream import RObject, RStream
from loreg.io.formats.r_tables import frame_table, is_frame, is_matrix, matrix_table, reading_r
from loreg.io.formats.source import Source
from loreg.io.formats.trial import trial
from loreg.io.options import choose, option
from loreg.io.sizes import check_cells
from loreg.io.unpacking import reading

# A workspace starts with a line of its own. Then come the encoding and the version, 2 or 3.
R = rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}|B\n[\2\3]\0\0\0)"
MATLAB = rb"MATLAB [57]\.\d MAT-file"
MATLAB_NUMBERS = (b"double", b"single", b"logical", b"int", b"uint")


def read_r(source: Source) -> Table:
    with reading_r():
        stream = RStream(source.file, source.options.encoding)
        content = stream.content()
        found = list(_r_tables(content))
    if not found:
        raise _no_table(content.named_items(), "Save a data frame or a matrix with saveRDS.")
    names, wanted = distinct(path for path, *_ in found), source.options.sheet
    standing_alone = [name for name, (*_, is_part) in zip(names, found, strict=True) if not is_part]
    if wanted is None and len(standing_alone) == 1:
        wanted = standing_alone[0]
    notes: list[str] = []
    _, item, _ = found[names.index(choose("table", names, "sheet", wanted, notes))]
    table = frame_table(item, source.options.exclude) if is_frame(item) else matrix_table(item)
    table.notes[:0] = notes if item is not content else []
    if stream.undecoded:
        warn(
            f"Some text, such as {stream.undecoded[:60]!r}, is not {stream.encoding}. "
            f"Name its encoding, as in {option('encoding', 'cp1252')}."
        )
    return table


def _r_tables(content: RObject) -> Iterator[tuple[str, RObject, bool]]:
    """Each table, its path such as ``outer/inner``, and whether it is part of a model or the like.

    Those are lists with a class. A dendrogram is such a list, and too deep for recursion.
    """
    waiting = [("", content, False)]
    while waiting:
        path, item, is_part = entry = waiting.pop()
        if is_frame(item) or is_matrix(item):
            yield entry
        elif item.items:
            is_part |= item is not content and item.attribute("class")[-1:] not in ([], ["list"])
            names = item.attribute("names") or [""] * item.length
            for at in reversed(range(item.length)):
                name = names[at] or str(at + 1)
                waiting.append((f"{path}/{name}" if path else name, item.items[at], is_part))


def _no_table(others: Collection[str], remedy: str) -> ValueError:
    only = f", only {listing(others)}" if others else ""
    return ValueError(f"The file holds no table of numbers in two dimensions{only}. {remedy}")


def read_matlab(source: Source) -> Table:
    from scipy.io import loadmat  # slow to import

    if source.first_bytes.startswith(b"MATLAB 7.3"):
        h5py = import_extra("h5py", "hdf5", "MATLAB 7.3")
        with reading("MATLAB"):
            trial("hdf5", source.file)
            objects = _matlab_arrays(h5py.File(source.file))
    else:
        with reading("MATLAB"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trial("matlab", source.file)
            objects = loadmat(source.file, simplify_cells=True)
    objects = {name: each for name, each in objects.items() if not name.startswith(("__", "#"))}
    with reading("MATLAB"):  # a cell can hold itself
        tables = dict(_matlab_tables(objects, ""))
    if not tables:
        raise _no_table(objects, "Save a matrix, or write a table to CSV with writetable.")
    notes: list[str] = []
    table = bare_table(tables[choose("table", list(tables), "sheet", source.options.sheet, notes)])
    table.notes.extend(notes)
    return table


def _matlab_arrays(item: Any) -> Any:
    """Version 7.3 is HDF5, with each array transposed."""
    if hasattr(item, "keys"):
        return {name: _matlab_arrays(item[name]) for name in item if not name.startswith("#")}
    if item.ndim != 2 or not bytes(item.attrs.get("MATLAB_class", b"")).startswith(MATLAB_NUMBERS):
        return None
    check_cells(*item.shape)
    return item[()].T


def _matlab_tables(item: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Matrices, also within structs and cells, as ``outer/inner``."""
    kind = getattr(getattr(item, "dtype", None), "kind", "none")
    if kind in "biuf" and item.ndim == 2 and min(item.shape) > 1:
        yield path, item
    elif isinstance(item, dict | list) or (kind == "O" and isinstance(item, np.ndarray)):
        listed = item.flat if isinstance(item, np.ndarray) else item
        for name, inner in item.items() if isinstance(item, dict) else enumerate(listed, 1):
            yield from _matlab_tables(inner, f"{path}/{name}" if path else str(name))
