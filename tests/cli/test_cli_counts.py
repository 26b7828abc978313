"""Counts, shares and short columns on the command line."""

import re
import shlex

import pandas as pd
import pytest
from commands import assert_refused, run
from conftest import ROOT
from pandas.testing import assert_frame_equal

import loreg
from loreg.cli.entry import build_parser

CASES = ROOT / "tests" / "data" / "cases"
COUNTS = pd.read_csv(CASES / "counts_depth_by_run.csv", index_col=0)
MIXED = COUNTS.assign(**{"soil pH": [6 + k * 37 % 150 / 64 for k in range(150)]})


def advice(text):
    return shlex.split(re.search(r"\(See (--log-ratio.*)\.\)", text)[1])


def test_a_short_copy_of_a_column_is_named_as_one(tmp_path):
    file = CASES / "rates_short_peg.csv"
    rates = pd.read_csv(file).dropna(subset="PEG")
    assert (rates["PEG"] / rates["CUA"]).to_numpy() == pytest.approx(3.5)
    message = f"collinear: 'CUA', 'PEG'.*{len(rates)} samples without gaps.*--exclude PEG"
    assert_refused(run(tmp_path, "network", file), message)
    assert run(tmp_path, "network", file, "--exclude", "PEG").code == 0


@pytest.mark.parametrize("options", ["", "--log-ratio", "--log-ratio --min-present 0.1"])
def test_sparse_shares_get_short_advice_that_works(tmp_path, options):
    file = CASES / "sparse_shares.csv"
    refused = run(tmp_path, "network", file, *options.split())
    assert_refused(refused, "--min-present" if options else "--log-ratio and --min-present")
    assert len(refused.messages) < 4 * 80
    share = re.search(r"min_present to (0\.\d+)", refused.messages)[1]
    assert run(tmp_path, "network", file, "--log-ratio", "--min-present", share).code == 0


def test_counts_of_unequal_depth_get_a_hint(tmp_path):
    file = CASES / "counts_depth_by_run.csv"
    mended = run(
        tmp_path, "network", file, *advice(run(tmp_path, "network", file).summary), "--force"
    )
    assert "log_ratio" in mended.steps
    assert "look like counts" not in mended.summary + mended.messages


def test_the_warning_names_the_flag_that_mends_it(tmp_path):
    flags = advice(run(tmp_path, "network", MIXED, "--log-ratio").messages)
    assert flags == ["--log-ratio-except", "soil pH"]
    expected = loreg.infer_network(MIXED, log_ratio=COUNTS.columns).edges()
    for options in (flags, [*flags, "--log-ratio"]):
        result = run(tmp_path, "network", MIXED, *options, "--force")
        assert "do not look like" not in result.messages
        assert_frame_equal(result.edges, expected)


def test_a_comparison_takes_the_exceptions_too(tmp_path):
    data = MIXED.assign(arm=["a", "b"] * 75)
    result = run(tmp_path, "compare", data, "--group", "arm", "--log-ratio-except", "soil pH")
    assert result.steps["log_ratio"]["others"] == ["soil pH"]


def test_an_exception_must_be_a_column(tmp_path):
    options = ["--log-ratio-except", "soil pH"]
    assert_refused(run(tmp_path, "network", COUNTS, *options), "'soil pH'.*no such variable")
    assert run(tmp_path, "network", MIXED, *options, "--covariates", "soil pH").code == 0


def test_the_file_can_follow_the_plain_flag():
    arguments = build_parser().parse_args(["network", "--log-ratio", "otus.csv", "--out", "out"])
    assert (arguments.log_ratio, arguments.data.name) == (True, "otus.csv")
