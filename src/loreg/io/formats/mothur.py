"""mothur's shared and relabund files, which have a row for each label and sample."""

import re

import numpy as np

from loreg.io.axes import Table
from loreg.io.cells import Cells
from loreg.io.formats.gene_tables import BETWEEN, row_matching
from loreg.io.formats.source import Source
from loreg.io.kinds import is_number
from loreg.io.options import choose
from loreg.io.plain.layout import table_of, table_under

MARK = r'^[",; ]*' + BETWEEN.join(["label", "Group", "num(Otu|ASV|Phylo)"])
TITLES = ("label", "Group", "numOtus")
LABEL = re.compile("(?i:label)")


def read(source: Source) -> Table:
    """Each label, such as 0.03, clusters the same reads in another way, so only one is read."""
    cells = source.cells(usually_tabs=True)
    header, rows = row_matching(cells, MARK), cells.filled_rows()
    rows = rows[rows >= header]
    top = table_of(cells, rows[:2], header=True)
    at = int(top.columns.positions[top.titled(LABEL).argmax()])  # after any row numbers of R's
    labels, groups = (np.array(cells.column(column, rows)) for column in (at, at + 1))
    is_sample = is_number(cells.kinds[rows, at + 2])
    present = list(dict.fromkeys(labels[is_sample].tolist()))
    has_repeats = len(set(groups[is_sample])) < is_sample.sum()
    if has_fields := len(present) > 1 and has_repeats:
        label = choose("label", present, "field", source.options.field or present[0], cells.notes)
        table = _one_label(cells, rows, labels == label, at)
    else:
        table = table_under(cells, header, header + 1)
    table.name_columns, table.annotation_columns = [at + 1], range(at + len(TITLES))
    table.has_fields = has_fields or present == [source.options.field]
    return table


def _one_label(cells: Cells, rows: np.ndarray, chosen: np.ndarray, at: int) -> Table:
    """A header names the OTUs of the label below it. Those of any other label are numbered."""
    above = rows[chosen.argmax() - 1]
    if not is_number(cells.kinds[above, at + 2]):
        return table_of(cells, np.array([above, *rows[chosen]]), header=True)
    table = table_of(cells, rows[chosen], header=False)
    table.columns.drop(table.columns.positions < at)
    count = len(table.columns) - len(TITLES)
    table.columns.name([*TITLES, *(f"Otu{otu:0{len(str(count))}}" for otu in range(1, count + 1))])
    return table
