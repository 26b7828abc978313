"""Files of R and MATLAB, old AnnData, and formats that are named but not read."""

import pickle
import sqlite3

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import io, sparse

from loreg import read_table
from loreg.io.tables import read_dataset

# Written by R itself, with make.R.
R_FILES = ROOT / "tests" / "data" / "cases" / "r"
MATRIX = np.arange(12.0).reshape(4, 3) ** 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["survey.rds", "survey_ascii.rds"])
def test_each_type_of_r_column(name):
    data = read_dataset(R_FILES / name)
    expected = {
        "score": [1.5, np.nan, 3.5, 2],
        "count": [4, 2, np.nan, 7],
        "smokes": [1, 0, np.nan, 1],
        "pain": [4, 1, np.nan, 2],
        "scaled": [-1.5, -0.5, 0.5, 1.5],
    }
    pd.testing.assert_frame_equal(data.values, pd.DataFrame(expected, list("abcd")))
    annotations = {"visit": "2024-01-31", "site": "Bâle", "dose": "10"}
    assert data.sample_annotations.loc["a"].to_dict() == annotations


def test_a_workspace_lists_its_tables():
    path = R_FILES / "workspace.RData"
    with pytest.raises(ValueError, match=r"'counts', 'study/series', 'twice', 'nested'\..*--sheet"):
        read_table(path)
    counts = pd.DataFrame({"x": [1, np.nan, 3], "y": [9.0, 5, 2]})
    pd.testing.assert_frame_equal(read_table(path, sheet="counts"), counts)
    assert read_table(path, sheet="2").to_dict("list") == {"u": [1, 5, 2], "v": [7, 3, 4]}
    for sheet, message in (("twice", "'a' are repeated"), ("nested", "'b' holds a list")):
        with pytest.raises(ValueError, match=message):
            read_table(path, sheet=sheet)


def test_a_table_of_counts_whose_axes_have_no_titles():
    table = read_table(R_FILES / "counts.rds")
    assert table.to_dict() == {"x": {"a": 1, "b": 2}, "y": {"a": 0, "b": 1}}


def test_matlab_structs_cells_and_other_shapes(tmp_path):
    cells = np.empty(2, object)
    cells[:] = [MATRIX, sparse.csc_array(MATRIX + 1)]
    io.savemat(path := tmp_path / "x.mat", {"s": {"runs": cells, "name": "x"}}, do_compression=True)
    with pytest.raises(ValueError, match="'s/runs/1', 's/runs/2'"):
        read_table(path)
    np.testing.assert_array_equal(read_table(path, sheet="s/runs/2"), MATRIX + 1)
    io.savemat(path, {"cube": np.ones((3, 4, 5))})
    with pytest.raises(ValueError, match=r"no table .* only 'cube'.*writetable"):
        read_table(path)


def test_matlab_7_3_stores_the_transpose(tmp_path):
    with h5py.File(path := tmp_path / "x.mat", "w", userblock_size=512) as file:
        for name, values, kind in (("x", MATRIX.T, "double"), ("names", np.ones((5, 3)), "char")):
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_(kind)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + path.read_bytes()[512:])
    np.testing.assert_array_equal(read_table(path), MATRIX)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_h5ad_from_before_anndata_0_7(tmp_path, is_sparse):
    with h5py.File(path := tmp_path / "old.h5ad", "w") as file:
        if is_sparse:
            for part in ("data", "indices", "indptr"):
                file[f"X/{part}"] = getattr(sparse.csr_matrix(MATRIX), part)
            file["X"].attrs.update(h5sparse_format="csr", h5sparse_shape=MATRIX.shape)
        else:
            file["X"] = MATRIX
        cells = [(f"c{at}", at % 2) for at in range(4)]
        file["obs"] = np.array(cells, [("index", "S2"), ("batch", "i1")])
        file["var"] = np.array([("a",), ("b",), ("c",)], [("index", "S1")])
        file["uns/batch_categories"] = np.array(["early", "late"], "S5")
    data = read_dataset(path)
    np.testing.assert_array_equal(data.values[["a", "b", "c"]], MATRIX)
    assert data.sample_annotations.loc["c1", "batch"] == "late"


UNREAD = {
    "read_feather": lambda path: pd.DataFrame(MATRIX).add_prefix("v").to_feather(path),
    "read_pickle": lambda path: path.write_bytes(pickle.dumps(MATRIX)),
    "read_sql": lambda path: sqlite3.connect(path).execute("create table t(a)").connection.close(),
    "read_json": lambda path: pd.DataFrame(MATRIX).to_json(path, orient="records"),
    "HTML": lambda path: pd.DataFrame(MATRIX).to_html(path),
    "NetCDF": lambda path: io.netcdf_file(path, "w").close(),
    "read_10x_h5": lambda path: h5py.File(path, "w").create_group("matrix").file.close(),
}


@pytest.mark.parametrize("advice", UNREAD)
def test_other_formats_are_named(tmp_path, advice):
    UNREAD[advice](tmp_path / "file")
    with pytest.raises(ValueError, match=advice):
        read_table(tmp_path / "file")
