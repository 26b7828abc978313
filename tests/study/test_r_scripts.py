"""Methods written in R, and the peers."""

from unittest.mock import patch

import numpy as np
import pytest
from conftest import ROOT, require_r

from loreg.datasets.distribution import Draw
from loreg.study.config import custom
from loreg.study.config.plan import Cell
from loreg.study.config.trial import try_out
from loreg.study.error_rates.error_control import error_control_batch
from loreg.study.methods import METHODS
from loreg.study.paper.replicates import run_batch
from loreg.study.settings import Setting

SETTING = Setting("gaussian", "band", 60, 5, seed=0)
CELL = Cell("gaussian", "band", 60, 5, "mine")
LEVELS = {"fdr": 0.05, "confidence": 0.95}


@pytest.fixture
def define(tmp_path):
    def defined(text=None, **entry):
        if text is not None:
            (tmp_path / "my script.R").write_text(text, encoding="utf-8")
        config = {"custom_methods": {"mine": {"script": "my script.R", **entry}}}
        definitions = custom.define(config, [str(tmp_path)], str(ROOT / "workflow"))
        custom.register(definitions)
        return definitions

    with patch.dict(METHODS):
        yield defined


def test_a_script_gets_the_sample_and_its_arguments_and_starts_once(define, tmp_path):
    require_r()
    define(
        """
        cat("started\\n", file = "starts", append = TRUE)
        fit <- function(x, ridge, note) {
          print("chatter")
          warning(note)
          list(precision = solve(crossprod(x) / nrow(x) + ridge * diag(ncol(x))))
        }"""
    )
    note = "\"'); stop(1) # \\"
    runs, _ = run_batch(SETTING, "mine", range(3), arguments={"ridge": 1 / 3, "note": note})
    for row in runs.itertuples():
        X = SETTING.sample(row.replicate)
        error = np.linalg.inv(X.T @ X / 60 + np.eye(5) / 3) - SETTING.truth.precision
        assert row.frobenius == pytest.approx(np.linalg.norm(error), rel=1e-12)
        assert row.warnings == note
        assert row.software.startswith("R 4.")
    assert (tmp_path / "starts").read_text() == "started\n"


def test_r_goes_on_after_an_error_a_crash_and_a_hang_and_is_seeded(define):
    require_r()
    firsts = [float(SETTING.sample(replicate)[0, 0]) for replicate in range(3)]
    text = """
        fit <- function(x, firsts) {
          at <- abs(firsts - x[1, 1]) < 1e-9
          if (at[1]) stop("no luck")
          if (at[2]) tools::pskill(Sys.getpid(), tools::SIGKILL)
          if (at[3]) Sys.sleep(100)
          list(precision = diag(runif(5)))
        }"""
    define(text, timeout=2)
    runs, _ = run_batch(SETTING, "mine", range(5), arguments={"firsts": firsts})
    causes = ["RError: no luck", "RError: R was ended by SIGKILL", "Time limit", "", ""]
    assert [
        error[: len(cause) or None] for error, cause in zip(runs["error"], causes, strict=True)
    ] == causes
    alone, _ = run_batch(SETTING, "mine", range(4, 5), arguments={"firsts": firsts})
    assert alone["frobenius"][0] == runs["frobenius"][4] != runs["frobenius"][3]


@pytest.mark.parametrize(
    "column", ["q_value = c(0.01, 0.02, 0.5)", "selected = c(TRUE, TRUE, FALSE)"]
)
def test_edges_count_from_one_and_are_ranked_by_their_scores(define, column):
    require_r()
    # The band joins variables one or two apart: 7 of the 10 pairs.
    edges = f"source = c(2, 1, 4), target = c(1, 5, 5), score = c(2, 3, 1), {column}"
    define(f"fit <- function(x) list(edges = data.frame({edges}))")
    row = error_control_batch(SETTING, "mine", range(1), arguments={}, **LEVELS).iloc[0]
    expected = [1 / 2, 1 / 7, 2 / 9, (1 / 2 + 2 / 3 + 5 * 0.7) / 7]
    assert row[["fdr", "power", "f1", "average_precision"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fitt <- 1", "must define fit"),
        ("fit <- function(x) absentpackage::f(x)", "absentpackage.*r-cran-NAME"),
        ("fit <- function(x) diag(8)", "must return a list"),
        ("fit <- function(x) list(edges = list(source = 1, target = 2, qvalue = 1))", "q_value"),
    ],
)
def test_a_faulty_script_is_named(define, text, message):
    require_r()
    with pytest.raises(ValueError, match=rf"custom_methods.mine \(my script.R\).*{message}"):
        try_out(define(text), [CELL])


def test_without_r_only_a_config_that_uses_it_stops(define, monkeypatch):
    monkeypatch.setenv("PATH", "")
    definitions = define("fit <- function(x) NULL")
    try_out(definitions, [CELL._replace(method="loreg")])
    with pytest.raises(ValueError, match=r"needs R.*apt install"):
        try_out(definitions, [CELL])


@pytest.mark.parametrize(
    ("file", "matters"), [("sourced.R", True), ("named.csv", True), ("other.R", False)]
)
@pytest.mark.parametrize("through_python", [False, True])
def test_a_methods_code_includes_the_files_that_it_uses(tmp_path, file, matters, through_python):
    for name in ("sourced.R", "named.csv", "other.R"):
        (tmp_path / name).touch()
    (tmp_path / "main.R").write_text('source("sourced.R")')
    entry = {"script": "main.R"}
    if through_python:
        entry = {"estimator": "sklearn.covariance:OAS", "arguments": {"script": "main.R"}}
    config = {"custom_methods": {"mine": entry | {"depends_on": ["named.csv"]}}}
    before = custom.define(config, [str(tmp_path)])
    (tmp_path / file).write_text("# edited")
    assert (custom.define(config, [str(tmp_path)]) != before) == matters


@pytest.mark.parametrize(
    ("script", "packages"),
    [("genenet", ["corpcor", "fdrtool"]), ("ebic_glasso", ["qgraph"]), ("huge_mb", ["huge"])],
)
def test_each_peer_finds_an_easy_graph_in_any_units(define, script, packages, monkeypatch):
    require_r(*packages)
    draw = Setting.draw
    monkeypatch.setattr(Setting, "draw", lambda self, k: Draw(100 + 10 * draw(self, k).rows))
    define(script=f"peers/{script}.R")
    setting = Setting("gaussian", "hub", 1000, 30, seed=0)
    row = error_control_batch(setting, "mine", range(1), arguments={}, **LEVELS).iloc[0]
    assert row["error"] == ""
    assert min(row["power"], row["average_precision"]) > 0.9
    # Of all pairs, 0.94 are false. On hubs the graphical lasso keeps many of them.
    assert row["fdr"] < (0.9 if script == "ebic_glasso" else 0.3)
    assert all(package in row["software"] for package in packages)


def test_arguments_that_json_lacks_reach_r_as_numbers(define):
    require_r()
    define(
        """
        fit <- function(x, high, none, several, mixed, word) {
          stopifnot(identical(high, Inf), is.nan(none), identical(several, c(1, -Inf, NaN)))
          stopifnot(identical(mixed, list("a", Inf)), identical(word, "Inf"))
          list(precision = diag(ncol(x)))
        }"""
    )
    arguments = {"high": np.inf, "none": np.nan, "several": [1, -np.inf, np.nan]}
    arguments |= {"mixed": ["a", np.inf], "word": "Inf"}
    runs, _ = run_batch(SETTING, "mine", range(2), arguments=arguments)
    assert runs["error"].tolist() == ["", ""]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("fit <- function(x,\n  assume_centered = FALSE) {}", True),
        ("fit = function(x, k = c(1, 2), assume_centered) NULL", True),
        ("fit <- function(x, ...) { other(x, assume_centered = TRUE) }", False),
        ("fit <- function(x) other(x, assume_centered = TRUE)", False),
    ],
)
def test_a_script_that_asks_is_told_that_the_mean_is_zero(define, text, told):
    define(text)
    assert METHODS["mine"].arguments({}) == ({"assume_centered": True} if told else {})
