"""The formats that are read. A file's content decides which it has, and not its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from loreg.files import PathLike
from loreg.io.axes import Table
from loreg.io.formats import (
    arrays,
    biom,
    gene_tables,
    geo,
    hdf5,
    matrix_market,
    maxquant,
    mothur,
    objects,
    qualtrics,
    surveys,
)
from loreg.io.formats.source import Source
from loreg.io.formats.unread import reject_unread_format
from loreg.io.options import ReadOptions, needs_option, option
from loreg.io.plain.parts import chosen_table
from loreg.io.unpacking import unpacked

TYPED = ("header", "row_names", "decimal")
LINES = (*TYPED, "skip_rows", "delimiter", "encoding")
CELLS = (*LINES, "sheet")


@dataclass(frozen=True)
class Format:
    """``mark`` is found in a file's first bytes, or if it is text, in its first lines."""

    name: str
    mark: bytes | str
    read: Callable[[Source], Table]
    options: tuple[str, ...] = ()

    def is_in(self, source: Source) -> bool:
        if isinstance(self.mark, bytes):
            return bool(re.match(self.mark, source.first_bytes, re.DOTALL))
        return bool(re.search(self.mark, source.first_lines, re.MULTILINE | re.IGNORECASE))


def _plain(source: Source) -> Table:
    return chosen_table(source.cells(), source.options)


PLAIN = Format("table", "", _plain, CELLS)
FORMATS = (
    Format("parquet", arrays.PARQUET, arrays.read_parquet, TYPED),
    Format("npy array", arrays.NPY, arrays.read_npy),
    Format("HDF5", hdf5.MARK, hdf5.read),
    Format("R data", objects.R, objects.read_r, (*TYPED, "encoding", "sheet")),
    Format("MATLAB", objects.MATLAB, objects.read_matlab, ("sheet",)),
    Format("SPSS", surveys.SPSS, surveys.read_spss, (*TYPED, "encoding")),
    Format("Stata", surveys.STATA, surveys.read_stata, (*TYPED, "encoding")),
    Format("Matrix Market", matrix_market.MARK, matrix_market.read, ("skip_rows", "encoding")),
    Format("GEO series matrix", geo.SERIES, geo.read_series, LINES),
    Format("GEO SOFT", geo.SOFT, geo.read_soft, LINES),
    Format("GCT", gene_tables.GCT, gene_tables.read_gct, CELLS),
    Format("featureCounts", gene_tables.FEATURE_COUNTS, gene_tables.read_feature_counts, CELLS),
    Format("OTU table", gene_tables.OTU_TABLE, gene_tables.read_otu_table, CELLS),
    Format("mothur", mothur.MARK, mothur.read, CELLS),
    Format("Qualtrics export", qualtrics.MARK, qualtrics.read, CELLS),
    Format("MaxQuant", maxquant.MARK, maxquant.read, CELLS),
    Format("BIOM", biom.JSON, biom.read_json, ("encoding",)),
    PLAIN,
)


@contextmanager
def opened(path: PathLike, options: ReadOptions) -> Iterator[tuple[Format, Source]]:
    path = Path(path).expanduser()
    with unpacked(path) as file:
        source = Source(path, file, options)
        reject_unread_format(source.first_bytes)
        found = next(each for each in FORMATS if each.is_in(source))
        _reject_other_options(found, source)
        yield found, source


def table_in(found: Format, source: Source) -> Table:
    table = found.read(source)
    if found is not PLAIN:
        table.notes.insert(0, found.name)
    return table


def _reject_other_options(found: Format, source: Source) -> None:
    allowed, subject = set(found.options), f"the {found.name} format"
    if source.is_workbook:
        allowed, subject = allowed - {"delimiter", "encoding"}, "a workbook"
    elif found.options == CELLS and found is not PLAIN:
        allowed, subject = allowed - {"sheet"}, "a text file"
    for name in CELLS:
        value = getattr(source.options, name)
        is_given = bool(value) if name == "skip_rows" else value is not None
        denies_header = name == "header" and value is False and found is not PLAIN
        if denies_header or (is_given and name not in allowed):
            what = f"the {found.name} format" if denies_header else subject
            problem = f"{option(name, value)} does not apply to {what}."
            raise needs_option(problem, "Leave it out.", name)
