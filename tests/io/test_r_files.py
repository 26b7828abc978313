"""R's files are read as R holds them. Those with no source in make.R are synthetic too."""

import gzip
import lzma
import struct
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from commands import run
from conftest import ROOT

from loreg import LoregWarning, read_table
from loreg.data import memory
from loreg.io.tables import read_cells, read_dataset

pytestmark = pytest.mark.filterwarnings("error::loreg.LoregWarning", "error::RuntimeWarning")
FILES = ROOT / "tests" / "data" / "r_files"
SIX = [f"v{number}" for number in range(1, 7)]


def by_rdata(name):
    """What another reader finds."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rdata.read_rds(FILES / name)


def notes_of(table):
    return "; ".join(table.attrs["notes"])


@pytest.mark.parametrize("form", ["", "_2", "_ascii", "_hex", "_native"])
def test_columns_are_what_r_prints(form):
    data = read_dataset(FILES / f"columns{form}.rds")
    numbers = pd.read_csv(FILES / "columns_numbers.csv", index_col=0, dtype=str).astype(float)
    text = pd.read_csv(FILES / "columns_text.csv", dtype=str).set_index(numbers.index)
    pd.testing.assert_frame_equal(data.values, numbers, check_like=True, rtol=1e-14, atol=0)
    pd.testing.assert_frame_equal(data.sample_annotations, text)


@pytest.mark.parametrize("form", ["", "_2", "_ascii"])
def test_no_other_object_costs_the_table(form):
    path = FILES / f"clutter{form}.RData"
    table = read_table(path)
    assert table.to_dict("list") == {"x": [1.5, 2, 7, 3], "y": [4, 1, 0.5, 2]}
    assert "table 'd', and not 'fit/qr/qr', 'fit/model'" in notes_of(table)
    assert list(read_table(path, sheet="fit/model")) == ["y", "x"]


@pytest.mark.parametrize(
    "name", ["workspace_glm.RData", "workspace_raw.RData", "factor_na_level.rds"]
)
def test_the_command_finds_the_table(tmp_path, name):
    result = run(tmp_path, "network", FILES / name)
    assert result.code == 0
    assert "100 samples of 6 variables" in result.summary + result.messages
    assert list(read_table(FILES / name)) == SIX


def test_a_vector_in_a_form_of_some_package_costs_only_itself(tmp_path):
    def renamed(content):
        assert b"compact_intseq" in content
        (tmp_path / "file").write_bytes(content.replace(b"compact_intseq", b"unknown_altrep"))
        return tmp_path / "file"

    path = renamed(lzma.decompress((FILES / "clutter.RData").read_bytes()))
    assert list(read_table(path)) == ["x", "y"]
    path = renamed(gzip.decompress((FILES / "descending_sequence.rds").read_bytes()))
    with pytest.raises(ValueError, match="--exclude countdown"):
        read_table(path)
    assert list(read_table(path, exclude="countdown")) == SIX


def test_a_level_that_is_na_is_missing():
    arm = read_dataset(FILES / "factor_na_level.rds").sample_annotations["arm"]
    assert arm.fillna("-").tolist()[:8] == ["-", *["usual"] * 3, "-", "-", "usual", "diet"]


def test_a_descending_sequence():
    table = read_table(FILES / "descending_sequence.rds")
    assert table["countdown"].tolist() == list(range(100, 0, -1))


def test_a_factor_with_numbers_for_labels_is_no_variable(tmp_path):
    path = FILES / "factor_numeric_labels.rds"
    site = by_rdata(path.name)["site"].tolist()
    assert read_dataset(path).sample_annotations["site"].tolist() == site
    for options in ([], ["--covariates", "site"]):
        result = run(tmp_path, "network", path, "--force", *options)
        assert result.code == 0
        assert "200 samples of 8 variables" in result.summary + result.messages
    assert "declares 'site' to be categories" in notes_of(read_table(path))
    assert read_table(path, levels=[1, 2, 3, 4])["site"].tolist() == list(map(int, site))


def test_dont_know_at_the_end_of_an_order_is_missing():
    table = read_table(FILES / "ordered_dont_know.rds")
    codes = by_rdata("ordered_dont_know.rds").apply(lambda column: column.cat.codes + 1)
    np.testing.assert_array_equal(table, codes.mask(codes == 6))
    assert "excellent = 5, don't know = missing" in notes_of(table)


@pytest.mark.parametrize("exclude", [(), ":text"])
def test_a_declared_order_of_numbers_is_used_and_named(exclude):
    table = read_table(FILES / "ordered_levels_5_to_1.rds", exclude=exclude)
    labels = by_rdata("ordered_levels_5_to_1.rds")["q3"].astype(int)
    np.testing.assert_array_equal(table["q3"], 6 - labels)
    assert "coded 'q3' as 5 = 1, 4 = 2, 3 = 3, 2 = 4, 1 = 5" in notes_of(table)


def test_codes_that_haven_declares_missing():
    table = read_table(FILES / "haven_user_missing.rds")
    stored = by_rdata("haven_user_missing.rds")
    assert (stored == 99).any().all()
    np.testing.assert_array_equal(table, stored.mask(stored == 99))
    assert "missing codes" in notes_of(table)


def test_other_declarations():
    path = FILES / "declared.rds"
    expected = {
        "x": [0.5, 1.5, 2, 9],
        "small": [7, 3, np.nan, -2],
        "both": [1, np.nan, np.nan, 96],
        "first": [np.nan, 1, 2, 1],
        "middle": [1, 2, 3, 1],
        "drinks": [1, 3, 2, 1],
    }
    table = read_table(path, exclude="barcode")
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected, dtype=float))
    barcodes = [row[2] for row in read_cells(path)[1:]]
    assert barcodes == [str(2**54 + 1), str(2**54 + 2), "nan", str(2**54 + 3)]


@pytest.mark.parametrize(
    ("name", "listed", "shapes"),
    [
        ("list_partly_named.rds", "'first', '2', '3'", [(60, 4), (70, 5), (80, 6)]),
        ("list_repeated_names.rds", "'wave', 'wave (2)'", [(60, 4), (70, 5)]),
    ],
)
def test_every_table_of_a_list_is_offered(tmp_path, name, listed, shapes):
    result = run(tmp_path, "network", FILES / name)
    assert result.code != 0
    assert listed in result.messages
    for number, shape in enumerate(shapes, 1):
        assert read_table(FILES / name, sheet=str(number)).shape == shape


def test_a_list_column_can_be_left_out():
    path = ROOT / "tests" / "data" / "cases" / "r" / "workspace.RData"
    assert read_table(path, sheet="nested", exclude="b").to_dict("list") == {"a": [1, 2]}


def test_text_of_unknown_encoding_is_named():
    with pytest.warns(LoregWarning, match="is not utf-8.*--encoding"):
        read_table(FILES / "unmarked.rds")
    assert list(read_table(FILES / "unmarked.rds", encoding="cp1252")) == ["Bâle", "y"]


def test_unordered_categories_of_parquet_are_no_variables_either(tmp_path):
    frame = pd.DataFrame({"x": [0.5, 1.5, 4], "site": pd.Categorical(["2", "1", "2"])})
    frame.to_parquet(tmp_path / "table")
    assert list(read_dataset(tmp_path / "table").values) == ["x"]


@pytest.mark.parametrize(
    ("name", "unpack"), [("columns.rds", gzip.decompress), ("columns_hex.rds", lzma.decompress)]
)
def test_cut_and_damaged_files_give_short_errors(tmp_path, name, unpack):
    warnings.filterwarnings("ignore", "Some text|invalid escape")
    content, path = unpack((FILES / name).read_bytes()), tmp_path / "damaged"
    for wrong in [*(content[:end] for end in range(30, len(content), 37)), content * 2]:
        path.write_bytes(wrong)
        with pytest.raises(ValueError, match=r"not a whole, readable R data file \((it is|more)"):
            read_table(path)
    rng, errors = np.random.default_rng(0), []
    for at in rng.integers(30, len(content), 60):
        path.write_bytes(content[:at] + rng.bytes(1) + content[at + 1 :])
        try:
            read_table(path)
        except (ValueError, MemoryError) as error:
            errors.append(str(error).removeprefix(str(path)))
    assert errors
    assert all(len(error) < 500 and "\n" not in error for error in errors)


def test_a_matrix_is_refused_from_its_shape_and_read_in_what_was_asked(tmp_path, monkeypatch):
    """The bytes are laid out as "R Internals" describes a matrix of reals."""
    matrix = np.arange(8e6).reshape(4000, 2000)
    with (path := tmp_path / "matrix.rds").open("wb") as file:
        file.write(b"X\n" + struct.pack(">5i", 2, 0x040202, 0x020300, 0x20E, matrix.size))
        matrix.T.astype(">f8").tofile(file)
        file.write(struct.pack(">4i3s5i", 0x402, 1, 9, 3, b"dim", 13, 2, *matrix.shape, 254))
    tracemalloc.start()
    try:
        monkeypatch.setattr(memory, "available_bytes", lambda: 105e6)
        with pytest.raises(MemoryError, match="4,000 x 2,000"):
            read_table(path)
        assert tracemalloc.get_traced_memory()[1] < 10e6
        monkeypatch.setattr(memory, "available_bytes", lambda: 120e6)
        table = read_table(path)
        assert tracemalloc.get_traced_memory()[1] < 120e6
    finally:
        tracemalloc.stop()
    np.testing.assert_array_equal(table, matrix)


@pytest.mark.parametrize("start", [(0x20D, 4 * 10**8), (0x313, 1000, 14, 400_000)])
def test_a_packed_matrix_or_frame_is_refused_from_its_first_bytes(tmp_path, monkeypatch, start):
    header = b"X\n" + struct.pack(">4i5s", 3, 0x040202, 0x030500, 5, b"UTF-8")
    (tmp_path / "x.rds").write_bytes(gzip.compress(header + np.array(start, ">i4").tobytes()))
    monkeypatch.setattr(memory, "available_bytes", lambda: 6e9)
    with pytest.raises(MemoryError, match=r"about 7\.2 GB"):
        read_table(tmp_path / "x.rds")
