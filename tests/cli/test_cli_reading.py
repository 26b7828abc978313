"""The options that an error or warning prints can be pasted, and mend the fault."""

import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from commands import CHAIN, assert_refused, chain, run, written
from conftest import ROOT

import loreg
from loreg.data import memory

CASES = ROOT / "tests" / "data" / "cases"


def advised(result, flag):
    return shlex.split(re.search(rf"\((?:See )?({flag} .*?)\.?\)", result.messages)[1])


@pytest.mark.parametrize(
    ("name", "flag"),
    [("long_prices", "--long"), ("yfinance_multiheader", "--field"), ("stacked_tables", "--sheet")],
)
def test_the_advised_option_reads_the_file(tmp_path, name, flag):
    refused = run(tmp_path, "network", CASES / f"{name}.csv")
    assert_refused(refused, flag)
    result = run(tmp_path, "network", CASES / f"{name}.csv", *advised(refused, flag))
    assert "120 samples of 4 variables" in result.summary


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("network", ["--covariates", "treated", "--levels"]),
        ("compare", ["--group", "treated", "--levels", "yes", "no", "--answer-levels"]),
    ],
)
def test_levels_of_answers_beside_a_label_in_words(tmp_path, command, options):
    data = CHAIN.assign(a=np.where(CHAIN.a > 0, "high", "low"), treated=["yes", "no"] * 100)
    result = run(tmp_path, command, data, *options, "low", "high")
    assert "coded 'a' as low = 1, high = 2" in result.summary
    assert set(written(result, "nodes").variable) == set("abcdef")


@pytest.mark.parametrize("rows", [40, 200])
def test_one_exclusion_cures_every_collinear_set(tmp_path, rows):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(rows, 50))).add_prefix("v")
    sums = {f"it's sum {at}": data[f"v{at}"] + data[f"v{at + 1}"] for at in range(0, 16, 2)}
    data = data.assign(**sums, twin=data.v0, triplet=-2 * data.v0, gap=data.v0 - data.v1)
    refused = run(tmp_path, "fit", data)
    assert all(f'"{name}"' in refused.messages.split("No precision")[0] for name in sums)
    cure = advised(refused, "--exclude")
    assert len(cure) == 1 + 11
    assert run(tmp_path, "fit", data, *cure).code == 0


def test_a_sheet_without_names_is_matched_by_position(tmp_path):
    def adjusted(data, sheet):
        sheet.to_csv(path := tmp_path / "confounds.tsv", sep="\t", index=False, na_rep="n/a")
        options = ["--sample-sheet", path, "--covariates", "a", "--force"]
        return run(tmp_path, "network", data, *options, out=tmp_path / "sheet")

    signals, confounds = CHAIN.drop(columns="a"), CHAIN[["a"]].assign(change=CHAIN.a.diff())
    named = signals.add_prefix("s", axis=0).rename_axis("sample")
    for sheet, data in (
        (confounds.assign(id=range(200, 0, -1)), signals),
        (confounds.assign(name=[f"other{at}" for at in range(200)]), named),
        (confounds[1:], signals),
    ):
        assert_refused(adjusted(data, sheet), "same names")
    expected = run(tmp_path, "network", CHAIN, "--covariates", "a").edges
    for data in (signals, named):
        result = adjusted(data, confounds)
        assert "matched by position" in result.summary
        pd.testing.assert_frame_equal(result.edges, expected)


def test_mothurs_counts_give_the_network_of_their_plain_table(tmp_path):
    result = run(tmp_path, "network", CASES / "mothur.shared", "--log-ratio")
    assert "100 samples of 20 variables" in result.summary
    plain = pd.read_csv(CASES / "mothur.shared", sep="\t", index_col="Group").filter(like="Otu0")
    assert result.edges.equals(run(tmp_path, "network", plain, "--log-ratio", "--force").edges)


@pytest.mark.parametrize("written_in", ["cp1252", "utf-8"])
def test_the_encoding_reaches_both_sheets(tmp_path, written_in):
    samples, variables = tmp_path / "samples.csv", tmp_path / "variables.csv"
    samples.write_text((CASES / "sheet_cp1252.csv").read_text("cp1252"), written_in)
    variables.write_text("name,unité\n" + "".join(f"v{at},µg\n" for at in range(1, 7)), written_in)
    options = ["--sample-sheet", samples, "--variable-sheet", variables, "--encoding", "cp1252"]
    result = run(tmp_path, "network", CASES / "sheet_data.csv", *options, "--covariates", "site")
    assert result.code == 0
    assert set(written(result, "nodes")["unité"]) == {"µg"}


MAPPED_BY_A_COMMAND = """
import resource, sys
from loreg.cli import main

resource.setrlimit(resource.RLIMIT_AS, (10**12, 10**12))
main(["network", "absent.csv", "--out", sys.argv[1]])

import psutil, pyarrow
before = psutil.Process().memory_info().vms
pyarrow.allocate_buffer(1000)
print(pyarrow.default_memory_pool().backend_name, psutil.Process().memory_info().vms - before < 1e8)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_under_a_ulimit_arrow_reserves_no_room_that_the_table_needs(tmp_path):
    command = [sys.executable, "-c", MAPPED_BY_A_COMMAND, tmp_path / "out"]
    assert subprocess.check_output(command, text=True).split() == ["system", "True"]


@pytest.mark.parametrize("name", ["x.csv", "x.csv.gz", "x.npy", "x.parquet"])
def test_a_table_too_large_to_analyse_is_refused_before_it_is_read(tmp_path, monkeypatch, name):
    data, path = chain("abcdefgh", 5000).round(1), tmp_path / name
    writers = {".npy": lambda path: np.save(path, data), ".parquet": data.to_parquet}
    writers.get(path.suffix, lambda path: data.to_csv(path, index=False))(path)
    monkeypatch.setattr(memory, "SMALL_ENOUGH", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 60 * data.size)
    assert loreg.read_table(path).shape == data.shape
    refused = run(tmp_path, "network", path)
    assert_refused(refused, "GB of memory")
    assert refused.summary == ""
    part = list("cdefgh") if name != "x.npy" else [f"V{at}" for at in range(3, 9)]
    assert run(tmp_path, "network", path, "--exclude", *part).code == 0
