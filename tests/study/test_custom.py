"""A user's methods and graphs: finding them, checking them, and noticing edits."""

import sys
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT
from scipy import sparse

from loreg.datasets.graphs import GRAPHS
from loreg.datasets.own_graphs import checked_precision, read_precision
from loreg.network.export import writers as export
from loreg.report.cells import centring_notes
from loreg.study import record
from loreg.study.case_study.classification import fit_variants
from loreg.study.case_study.data import read_breast_cancer
from loreg.study.config import custom, plan
from loreg.study.config.plan import Cell
from loreg.study.config.trial import try_out
from loreg.study.methods import METHODS
from loreg.study.paper.replicates import run_batch
from loreg.study.settings import Setting

SOURCE = """
import numpy as np
from own_helper import unit

class Plain:
    def __init__(self, fewest=0):
        self.fewest = fewest
    def fit(self, X):
        assert X.shape[1] >= self.fewest, "too few"
        self.precision_ = self.estimate(X.shape[1])
    def estimate(self, p):
        return unit(p)

class Flat(Plain):
    def estimate(self, p):
        return np.ones(p)

class Lopsided(Plain):
    def estimate(self, p):
        return np.tri(p)

class Matrix(Plain):
    def edges(self, fdr):
        return self.precision_

def singular(p, rng):
    return np.ones((p, p))
"""
CHAIN = 2 * np.eye(5) - np.eye(5, k=1) - np.eye(5, k=-1)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "own_module.py").write_text(SOURCE)
    (tmp_path / "own_helper.py").write_text("from numpy import eye as unit\n")
    np.savetxt(tmp_path / "chain.csv", CHAIN, delimiter=",")
    monkeypatch.setattr(sys, "path", list(sys.path))
    with patch.dict(METHODS), patch.dict(GRAPHS):
        yield tmp_path
    for name in ("own_module", "own_helper"):
        sys.modules.pop(name, None)


def tried(folder, method=None, graph=None, p=30):
    config = {
        "custom_methods": {"mine": method} if method else {},
        "custom_graphs": {"mine": graph} if graph else {},
    }
    definitions = custom.define(config, [str(folder)])
    custom.register(definitions)
    cell = Cell("gaussian", "mine" if graph else "band", 40, p, "mine" if method else "loreg")
    try_out(definitions, [cell])
    return definitions


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"estimator": "absent:Plain"}, "absent.py is not in"),
        ({"estimator": "own_module:Absent"}, "has no attribute 'Absent'"),
        ({"estimator": "own_module:Flat"}, r"precision_ has shape \(8,\)"),
        ({"estimator": "own_module:Lopsided"}, "not finite and symmetric"),
        ({"estimator": "own_module:Matrix"}, "must return pairs"),
        ({"estimator": "own_module:Plain", "arguments": {"fewst": 1}}, "argument 'fewst'"),
        ({"estimator": "own_module:Plain", "arguments": {"fewest": 31}}, "too few"),
        ({"estimator": "sklearn.preprocessing:StandardScaler"}, "no attribute 'precision_'"),
    ],
)
def test_a_faulty_method_is_named(folder, method, message):
    with pytest.raises(
        ValueError, match=rf"custom_methods.mine \({method['estimator']}.*{message}"
    ):
        tried(folder, method)


def test_a_module_that_another_would_hide_is_refused(folder):
    (folder / "statistics.py").write_text(SOURCE)
    with pytest.raises(ValueError, match="has the name of another module"):
        tried(folder, {"estimator": "statistics:Plain"})


def test_a_plain_class_that_needs_the_studys_size_also_serves_the_case_study(folder):
    tried(folder, {"estimator": "own_module:Plain", "arguments": {"fewest": 30}})
    found = fit_variants(read_breast_cancer(), slice(None), "mine", ["sparse"], {}, 0.05)[1]
    np.testing.assert_array_equal(found["sparse"], np.eye(30))


@pytest.mark.parametrize(
    ("file", "matters"), [("own_module.py", True), ("own_helper.py", True), ("other.py", False)]
)
def test_a_methods_code_is_its_module_and_what_that_imports_from_beside_it(folder, file, matters):
    before = tried(folder, {"estimator": "own_module:Plain"})
    with (folder / file).open("a") as source:
        source.write("# edited\n")
    assert (tried(folder, {"estimator": "own_module:Plain"}) != before) == matters


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ({"file": "absent.csv"}, "no such file"),
        ({"file": "chain.csv"}, "has 5 variables, and sizes asks for p = 30"),
        ({"function": "own_module:singular"}, "not positive definite"),
    ],
)
def test_a_faulty_graph_is_named(folder, graph, message):
    with pytest.raises(ValueError, match=f"custom_graphs.mine .*{message}"):
        tried(folder, graph=graph)


def test_a_graphs_jobs_depend_on_its_files_content_and_not_on_its_place(folder):
    def parameters(file):
        return custom.setting_parameters(tried(folder, graph={"file": file}, p=5), "graph", "mine")

    before = parameters("chain.csv")
    (folder / "chain.csv").rename(folder / "moved.csv")
    assert parameters("moved.csv") == before
    np.savetxt(folder / "moved.csv", 2 * CHAIN, delimiter=",")
    assert parameters("moved.csv") != before
    np.testing.assert_array_equal(GRAPHS["mine"](5, None), 2 * CHAIN)


@pytest.mark.parametrize("largest_full", [4, 5], ids=["entries", "matrix"])
@pytest.mark.parametrize("names", [["NA", "1", "01", "=a", "b,c"], list("01234")])
def test_what_loreg_fit_writes_is_read_back(tmp_path, monkeypatch, largest_full, names):
    monkeypatch.setattr(export, "LARGEST_FULL_MATRIX", largest_full)
    export.write_precision(sparse.csr_array(CHAIN), pd.Index(names), tmp_path)
    (file,) = tmp_path.iterdir()
    np.testing.assert_array_equal(read_precision(str(file)), CHAIN)


def test_rounding_in_a_computed_inverse_makes_no_edges():
    computed = np.linalg.inv(np.linalg.inv(CHAIN))
    assert np.count_nonzero(computed) > np.count_nonzero(CHAIN)
    np.testing.assert_array_equal(checked_precision(computed) != 0, CHAIN != 0)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (CHAIN[:4], "is square"),
        (np.triu(CHAIN), "not symmetric"),
        (np.where(CHAIN, CHAIN, np.nan), "missing"),
        (CHAIN - 2 * np.eye(5), "not positive definite"),
        (np.diag([1e-8, 1e8]), "units differ"),
    ],
)
def test_what_is_no_precision_matrix_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        checked_precision(matrix)


def test_our_own_class_as_a_users_method_gets_our_numbers(folder):
    entries = {
        "same": {"estimator": "loreg:NodewiseLoreg", "arguments": {"max_size": 20}},
        "refuses": {"estimator": "loreg:NodewiseLoreg", "arguments": {"assume_centered": False}},
        "cannot": {"estimator": "own_module:Plain"},
    }
    custom.register(custom.define({"custom_methods": entries}, [str(folder)]))
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    setting, losses = Setting("gaussian", "band", 200, 12, seed=0), {}
    for name in ("loreg", "same"):
        arguments = plan.fit_parameters(config, name)["arguments"]
        runs, _ = run_batch(setting, name, range(2), arguments=arguments, normality=False)
        losses[name] = runs.query("variant == 'sparse'")["frobenius"].tolist()
    assert losses["same"] == losses["loreg"]
    assert plan.fit_parameters(config, "refuses")["arguments"] == {"assume_centered": False}
    assert plan.fit_parameters(config, "cannot")["arguments"] == {}
    # There, ours are not told either.
    assert plan.error_control_parameters(config, "same")["arguments"] == {"max_size": 20}
    (note,) = centring_notes(["loreg", *entries], config["tuning"])
    assert note.endswith("every method but refuses; cannot.")
    assert centring_notes(["loreg", "glasso"], config["tuning"]) == []


def test_the_record_has_the_users_files_where_its_config_finds_them(folder):
    far = folder.parent / f"{folder.name}-far"
    far.mkdir()
    (far / "graph.csv").write_bytes((folder / "chain.csv").read_bytes())
    config = {
        "custom_methods": {
            "mine": {"estimator": "own_module:Plain", "depends_on": [str(folder / "chain.csv")]},
            "theirs": {"estimator": "sklearn.covariance:LedoitWolf"},
        },
        "custom_graphs": {"far": {"file": str(far / "graph.csv")}},
    }
    folders = [str(folder)]
    files = record.own_files(custom.define(config, folders), folders)
    written = yaml.safe_load(record.config_text(config, folders))
    graph = written["custom_graphs"]["far"]["file"]
    assert set(files) == {"own_module.py", "own_helper.py", "chain.csv", graph}
    assert graph.startswith("elsewhere/")
    assert written["custom_methods"]["mine"]["depends_on"] == ["chain.csv"]


@pytest.mark.parametrize("name", ["config.yaml", "versions.txt", "a {b}.txt"])
def test_a_users_file_takes_no_place_that_the_record_or_snakemake_needs(folder, name):
    (folder / name).write_text("mine")
    entry = {"estimator": "sklearn.covariance:LedoitWolf", "depends_on": [name]}
    config, folders = {"custom_methods": {"mine": entry}, "custom_graphs": {}}, [str(folder)]
    ((place, file),) = record.own_files(custom.define(config, folders), folders).items()
    assert file.read_text() == "mine"
    assert place not in (record.CONFIG, record.VERSIONS)
    assert "{" not in place
    written = yaml.safe_load(record.config_text(config, folders))
    assert written["custom_methods"]["mine"]["depends_on"] == [place]
