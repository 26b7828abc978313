"""Reading takes little more memory than the table, and refuses what cannot fit."""

import bz2
import gzip
import lzma
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import ROOT
from openpyxl.styles import PatternFill
from pandas.testing import assert_frame_equal
from scipy import io, sparse

from loreg import read_table
from loreg.data import memory
from loreg.io import cells, stored_cells

GROWTH = """
import re, sys
from pathlib import Path
from loreg import read_table

def status(name):
    return 1024 * int(re.search(name + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

read_table(sys.argv[1])
before = status("VmRSS")
table = read_table(sys.argv[2])
print((status("VmHWM") - before) / table.to_numpy().nbytes)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_parquet_reads_within_three_times_its_array(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20_000, 300))).add_prefix("v")
    frame.to_parquet(tmp_path / "large", use_dictionary=False)
    frame.iloc[:9, :4].to_parquet(tmp_path / "small")
    command = [sys.executable, "-c", GROWTH, tmp_path / "small", tmp_path / "large"]
    assert float(subprocess.check_output(command)) < 3


def gzipped_text(path):
    path.write_bytes(gzip.compress(b"0,0,0,0,0,0,0,0\n" * (1 << 20), 1) * 300)


def zipped_text(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("table.csv", b"0,0,0,0\n" * (1 << 24))


def matrix_market(path):
    path.write_text("%%MatrixMarket matrix coordinate real general\n900000 30000 1\n1 1 2\n")


def h5ad(path):
    import anndata

    names = pd.DataFrame(index=pd.Index([f"n{at}" for at in range(20_000)], object))
    anndata.AnnData(sparse.csr_matrix((20_000, 20_000)), names, names).write_h5ad(path)


def stray_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD9000"] = 1, 2
    book.save(path)


def one_long_row(path):
    path.write_text("1,2\n" * 20_000 + "1," * 20_000)


def biom(path):
    path.write_text('{"matrix_type": "sparse", "shape": [90000, 30000], "rows": [], "columns": []}')


def r_sequence(path):
    path.write_bytes((ROOT / "tests/data/cases/r/long_sequence.rds").read_bytes())


def sparse_matlab(path):
    io.savemat(path, {"x": sparse.csc_array((90_000, 30_000))}, appendmat=False)


@pytest.mark.parametrize(
    "write",
    [
        *(gzipped_text, zipped_text, matrix_market, h5ad, stray_cell, one_long_row),
        *(biom, r_sequence, sparse_matlab),
    ],
)
def test_small_files_that_would_not_fit_are_refused_before_they_expand(
    tmp_path, monkeypatch, write
):
    write(tmp_path / "table")
    monkeypatch.setattr(memory, "available_bytes", lambda: 200e6)
    tracemalloc.start()
    try:
        with pytest.raises(MemoryError, match=r"table: .*needs about .* GB"):
            read_table(tmp_path / "table")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def zip_of(parts, path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("table.csv", "w") as member,
    ):
        member.writelines(parts)


def streams_of(compress):
    """Each of these formats allows one stream after another, so a part is compressed once."""

    def write(parts, path):
        packed = {part: compress(part) for part in set(parts)}
        path.write_bytes(b"".join(packed[part] for part in parts))

    return write


PACKINGS = {
    "none": streams_of(bytes),
    "gzip": streams_of(gzip.compress),
    "bzip2": streams_of(bz2.compress),
    "xz": streams_of(lambda part: lzma.compress(part, preset=0)),
    "zip": zip_of,
}
HEADER = ",".join(f"g{at}" for at in range(1000)).encode() + b"\n"
ZEROS = (b"0," * 999 + b"0\n") * 500


@pytest.mark.parametrize("packing", PACKINGS)
def test_counts_are_refused_by_their_cells_though_their_bytes_would_fit(
    tmp_path, monkeypatch, packing
):
    PACKINGS[packing]([HEADER, *[ZEROS] * 120], tmp_path / "table")
    monkeypatch.setattr(memory, "available_bytes", lambda: 400e6)
    tracemalloc.start()
    try:
        with pytest.raises(MemoryError, match=r"needs about .* GB"):
            read_table(tmp_path / "table")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_file_that_fits_is_not_judged_by_its_first_rows_of_zeros(tmp_path, monkeypatch, packing):
    values = np.random.default_rng(0).normal(size=(200, 1000))
    dense = pd.DataFrame(values).to_csv(header=False, index=False).encode()
    PACKINGS[packing]([HEADER, ZEROS, dense], tmp_path / "table")
    monkeypatch.setattr("loreg.io.unpacking.BLOCK_BYTES", len(ZEROS) // 2)
    monkeypatch.setattr(memory, "SMALL_ENOUGH", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 25e6)
    np.testing.assert_array_equal(read_table(tmp_path / "table")[500:], values)


def test_matrix_market_is_refused_before_its_entries_are_read(tmp_path, monkeypatch):
    matrix_market(path := tmp_path / "table")
    path.write_bytes(path.read_bytes() + b"1 1 2\n" * 10_000 + b"\xff")
    monkeypatch.setattr(memory, "available_bytes", lambda: 200e6)
    with pytest.raises(MemoryError, match="900,000 x 30,000"):
        read_table(path)


def test_a_failed_allocation_names_the_file_and_a_remedy(monkeypatch):
    monkeypatch.setattr(cells, "trimmed", lambda _: np.empty(1 << 62, np.uint8))
    with pytest.raises(MemoryError, match=r"skewed\.csv: It does not fit in memory\. Save fewer"):
        read_table(ROOT / "tests/data/cases/skewed.csv")


@pytest.mark.parametrize("first_row", [1, 1_048_477])
def test_empty_coloured_cells_are_not_worked_through(tmp_path, monkeypatch, first_row):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 9)).round(5)).add_prefix("v")
    frame.iloc[3, :8] = frame.iloc[7, 1:] = np.nan
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as writer:
        frame.to_excel(writer, index=False)
        for row in range(first_row, first_row + 100):
            writer.book.active[f"XFD{row}"].fill = PatternFill("solid", fgColor="FFFF00")
    lengths = []

    def counted(rows):
        for chunk in cells.in_chunks(rows):
            lengths.extend(chunk[1])
            yield chunk

    monkeypatch.setattr(stored_cells, "in_chunks", counted)
    assert_frame_equal(read_table(path), frame)
    assert len(lengths) == 31 and sum(lengths) < 2 * frame.size
