"""`loreg compare`."""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from commands import assert_refused, chain, page_data, pairs, run, written
from pandas.testing import assert_frame_equal

import loreg
from loreg.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::loreg.LoregWarning")
DATA = chain(n=500)
ARMS = pd.Series(np.random.default_rng(1).choice(["treated", "control"], 500, p=[0.4, 0.6]))
DATA["f"] += DATA["a"] * (ARMS == "treated")


@pytest.fixture
def compare(tmp_path):
    return partial(run, tmp_path, "compare")


def test_every_output_holds_the_library_result(compare):
    result = compare(DATA.assign(arm=ARMS), "--group", "arm", "--resamples", 4, "--fdr", 0.01)
    expected = loreg.compare_networks(DATA, ARMS, resamples=4)
    assert ("a", "f") in pairs(result.edges)
    assert_frame_equal(result.edges, expected.edges(0.01))
    nodes = written(result, "nodes").set_index("group")
    for number, (label, network) in enumerate(expected.networks.items(), 1):
        assert f"Group {number}:  {label!r}, with {network.n_samples} samples" in result.summary
        assert_frame_equal(written(result, f"edges_{number}"), network.edges(0.01))
        assert_frame_equal(nodes.loc[label].reset_index(drop=True), network.nodes(0.01))
    assert set(nx.read_graphml(result.out / "network.graphml").edges) == pairs(result.edges)
    titles = [panel["title"] for panel in page_data(result.page)["panels"]]
    assert titles == ["Group control", "Group treated", "Differences"]
    assert f"p = {expected.p_value:.2g} in the test for any difference" in result.summary
    assert f"p = {expected.p_value:.2g} in the test for any difference" in result.page


def test_levels_choose_and_order_the_groups(compare):
    arms = ARMS.mask(ARMS.index % 10 == 0, "pilot")
    result = compare(DATA.assign(arm=arms), "--group", "arm", "--levels", "treated", "control")
    assert "50 sample(s) of 'pilot' were left out" in result.summary
    kept = arms != "pilot"
    expected = loreg.compare_networks(DATA[kept], arms[kept]).edges()
    np.testing.assert_allclose(result.edges["difference"], -expected["difference"])


def test_numbered_groups_are_in_numerical_order_and_a_missing_code_is_no_group(compare):
    doses = ARMS.map({"control": 2, "treated": 10}).mask(ARMS.index < 3, -99)
    result = compare(DATA.assign(dose=doses), "--group", "dose", "--missing-codes", -99)
    assert "Group 1:  '2'" in result.summary
    assert len(result.steps["unlabelled_rows"]["rows"]) == 3
    assert_frame_equal(result.edges, loreg.compare_networks(DATA[3:], ARMS[3:]).edges())


def test_groups_and_covariates_from_a_sheet(compare, tmp_path):
    names = pd.Index([f"s{number}" for number in DATA.index], name="sample")
    about = pd.DataFrame({"arm": ARMS.array, "age": np.sin(DATA.index)}, index=names)
    about[::-1].to_excel(tmp_path / "samples.xlsx")
    options = ["--sample-sheet", tmp_path / "samples.xlsx", "--group", "arm", "--covariates", "age"]
    expected = loreg.compare_networks(DATA, ARMS, covariates=about["age"].to_numpy())
    assert_frame_equal(compare(DATA.set_axis(names), *options).edges, expected.edges())


def test_groups_in_the_first_column(compare):
    result = compare(DATA.set_axis(ARMS.rename("arm")), "--group", "arm")
    assert result.messages == ""
    assert_frame_equal(result.edges, loreg.compare_networks(DATA, ARMS).edges())


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("", 2, "required: --group"),
        ("--group arms", 1, "Did you mean 'arm'"),
        ("--group site", 1, "two groups, and 'site' has 'north'"),
        ("--group a", 1, "Of the 500 groups"),
        ("--group arm --levels control placebo", 1, "There are 'control', 'treated'"),
        ("--group arm --levels control control", 1, "twice"),
        ("--group arm --levels control", 1, "two groups or more"),
        ("--group arm --n-samples 500", 1, "does not look like one"),
        ("--group arm --covariates arm", 1, "both name 'arm'"),
    ],
)
def test_bad_options(compare, options, code, message):
    assert_refused(compare(DATA.assign(arm=ARMS, site="north"), *options.split()), message, code)


THREE = ARMS.mask(ARMS.index % 4 == 0, "pilot")
TABLES = {arm: DATA[arm == THREE].reset_index(drop=True) for arm in ("treated", "pilot", "control")}


def group_files(folder, tables, **options):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", **options)
    return [folder / f"{name}.csv" for name in tables]


def test_three_groups_and_what_the_page_claims_of_them(compare):
    result = compare(DATA.assign(arm=THREE), "--group", "arm", "--fdr", 0.001)
    expected = loreg.compare_networks(DATA, THREE)
    assert_frame_equal(result.edges, expected.edges(0.001))
    assert_frame_equal(written(result, "contrasts"), expected.contrasts(0.001))
    assert_frame_equal(written(result, "edges_3"), expected.networks["treated"].edges(0.001))
    assert set(nx.read_graphml(result.out / "network.graphml").edges) == pairs(result.edges)
    assert f"'a' - 'f' ({result.edges['differing'][0]})" in result.summary
    columns = {c["heading"]: c["values"] for c in page_data(result.page)["panels"][3]["columns"]}
    assert list(filter(None, columns["Which groups differ"])) == result.edges["differing"].tolist()
    assert {"In control", "In pilot", "In treated"} <= set(columns)


def test_files_of_further_groups_are_not_replaced_or_left_in_silence(compare, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "edges_3.csv").write_text("mine")
    refused = compare(DATA.assign(arm=THREE), "--group", "arm")
    assert (refused.code, (tmp_path / "out" / "edges_3.csv").read_text()) == (1, "mine")
    assert compare(DATA.assign(arm=THREE), "--group", "arm", "--force").code == 0
    (tmp_path / "out" / "edges_4.csv").write_text("mine")
    again = compare(DATA.assign(arm=ARMS), "--group", "arm", "--force")
    assert "also has edges_4.csv, which" in again.messages
    assert not [*again.out.glob("contrasts.*"), *again.out.glob("edges_3.*")]


@pytest.mark.parametrize("levels", [["treated", "control"], ["treated", "pilot", "control"]])
def test_the_data_may_follow_the_levels(tmp_path, capsys, levels):
    (path,) = group_files(tmp_path, {"data": DATA.assign(arm=THREE)}, index=False)
    options = ["--group", "arm", "--out", str(tmp_path / "out"), "--levels", *levels]
    assert main(["compare", *options, str(path)]) == 0
    assert f"Group {len(levels)}:  'control'" in capsys.readouterr().out


def test_each_file_is_a_group(compare, tmp_path):
    tables = TABLES | {"pilot": TABLES["pilot"].drop(columns="c").iloc[:, ::-1]}
    result = compare(group_files(tmp_path, tables, index=False))
    assert "Group 2:  'pilot', with 125 samples" in result.summary
    assert "'c' in group 'pilot'" in result.messages
    expected = loreg.compare_networks({arm: own.drop(columns="c") for arm, own in TABLES.items()})
    assert_frame_equal(result.edges, expected.edges())


def test_a_sheet_describes_the_samples_of_all_the_groups_files(compare, tmp_path):
    data = DATA.set_axis(pd.Index([f"s{number}" for number in DATA.index], name="sample"))
    ages = pd.Series(np.sin(DATA.index), data.index, name="age")
    ages[::-1].to_csv(tmp_path / "sheet.csv")
    paths = group_files(tmp_path, dict(list(data.groupby(THREE.to_numpy()))))
    result = compare(paths, "--sample-sheet", tmp_path / "sheet.csv", "--covariates", "age")
    expected = loreg.compare_networks(data, THREE.to_numpy(), covariates=ages)
    assert_frame_equal(result.edges, expected.edges())


def test_matrices_are_compared(compare, tmp_path):
    matrices = {arm: table.corr() for arm, table in TABLES.items()}
    matrices["pilot"] = matrices["pilot"].iloc[::-1, ::-1]
    paths, sizes = group_files(tmp_path, matrices), {arm: len(own) for arm, own in TABLES.items()}
    assert_refused(compare(paths), "--n-samples. It has 0")
    assert_refused(compare(paths, "--n-samples", 100, 100), "The 3 files .* It has 2")
    assert_refused(compare(paths, "--group", "a"), "without --group")
    assert_refused(compare(paths, "--n-samples", 9, 9, 9, "--resamples", 2), "with resamples")
    rows = group_files(tmp_path, {"rows": DATA}, index=False)
    assert_refused(compare(paths + rows), "rows.csv does not look like one")
    result = compare(paths, "--n-samples", *sizes.values())
    expected = loreg.compare_networks(correlation=matrices, n_samples=sizes)
    assert_frame_equal(result.edges, expected.edges())
    two = compare(
        paths, "--n-samples", *sizes.values(), "--levels", "control", "treated", "--force"
    )
    assert f"Group 1:  'control', with {sizes['control']} samples" in two.summary
    assert two.edges["difference"][0] > 0


def test_a_name_to_exclude_need_be_in_only_one_file(compare, tmp_path):
    tables = TABLES | {"pilot": TABLES["pilot"].assign(total=TABLES["pilot"].sum(axis=1))}
    paths = group_files(tmp_path, tables, index=False)
    assert_refused(compare(paths, "--exclude", "totl"), "no 'totl' to exclude in any")
    result = compare(paths, "--exclude", "total")
    assert_frame_equal(result.edges, loreg.compare_networks(TABLES).edges())


def test_files_without_names_are_not_matched_by_position_if_one_is_narrower(compare, tmp_path):
    tables = TABLES | {"pilot": TABLES["pilot"].iloc[:, 1:]}
    paths = group_files(tmp_path, tables, index=False, header=False)
    assert_refused(compare(paths), "only numbers its 6 variables")
    assert compare(group_files(tmp_path, TABLES, index=False, header=False)).code == 0
