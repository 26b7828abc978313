"""The worked example with a sweep, an R script, and methods that hang and crash."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, require_r
from test_own_study import snakemake

from loreg import read_results

EXAMPLE = ["--snakefile", ROOT / "Snakefile", "--configfile", "config.yaml", "--config"]
EXAMPLE += ["replicates=8", "sizes=[[50, 12]]"]
REAL = ["custom_data={own: {table: 'table{a}.csv', edges: edges.csv}}"]
REAL += ["real_data={methods: [bootstrap, threshold]}"]


def table(folder, name, study="mine"):
    return read_results(folder / "results" / study / "tables" / f"{name}.parquet")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    require_r()
    folder = tmp_path_factory.mktemp("paper") / "my files"
    shutil.copytree(ROOT / "examples" / "methods_paper", folder)
    walk = np.random.default_rng(0).normal(size=(300, 5)).cumsum(axis=1)
    pd.DataFrame(walk, columns=list("abcde")).to_csv(folder / "table{a}.csv", index=False)
    (folder / "edges.csv").write_text("a,b\nb,c\nc,d\n")  # and not the chain's last
    snakemake(folder, "-c2", *EXAMPLE, *REAL)
    return folder


def test_the_report_has_every_part(folder):
    page = (folder / "results/mine/report.html").read_text()
    for text in (
        *("Time limit: no result after 2 s", "was ended by SIGSEGV", "Trace gap", "Laplace"),
        *("f1 by sweep", "Precision-recall curves", "Bootstrap minus Nodewise Loreg"),
        *("Used by bootstrap", "is not one minus the FDR"),
    ):
        assert text in page
    real = table(folder, "real_data").set_index(["method", "metric"])["mean"]
    assert (real["threshold_0_2", "edges"], real["threshold_0_2", "plausible_share"]) == (4, 0.75)
    assert real["bootstrap", "plausible_edges"] == 3
    assert real["(chance)", "plausible_share"] == 0.3
    swept = table(folder, "norm_loss").query("parameter == 'cut' and metric == 'trace_gap'")
    assert swept["value"].tolist() == [0.1, 0.2, 0.4]


def test_a_failed_replicates_data_come_back(folder):
    page = (folder / "results/mine/report.html").read_text()
    targets = re.findall(r"results/mine/samples/\S+?\.csv", page)
    snakemake(folder, *targets, "-c1", *EXAMPLE)
    hung, crashed = (pd.read_csv(folder / target)["x0"].to_numpy() for target in targets)
    assert hung[0] / hung.std() > 0.8 > -0.8 > crashed[0] / crashed.std()


@pytest.mark.parametrize(
    ("file", "refitted"), [("common.R", {"bootstrap"}), ("design.py", {"loreg", "bootstrap"})]
)
def test_an_edit_refits_what_depends_on_it(folder, file, refitted):
    original = (folder / file).read_text()
    (folder / file).write_text(f"{original}# edited\n")
    try:
        plan = snakemake(folder, "-n", *EXAMPLE, *REAL)
    finally:
        (folder / file).write_text(original)
    methods = set(re.findall(r"^\s+output: \S+/method=(\w+)/", plan, re.MULTILINE))
    assert methods == refitted if file == "common.R" else methods > refitted


def test_other_real_data_are_noticed_without_a_later_date(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    (tmp_path / "copy/edges.csv").write_text("a,b\n")
    os.utime(tmp_path / "copy/edges.csv", (0, 0))
    plan = snakemake(tmp_path / "copy", "-n", *EXAMPLE, *REAL)
    assert plan.count("rule score_real_data:") == 4
    assert "rule fit_replicates:" not in plan


@pytest.mark.skipif(
    not os.environ.get("LOREG_TEST_SLURM"), reason="run `.ci/slurm start` and set LOREG_TEST_SLURM"
)
def test_slurm_gives_the_same_tables_with_the_limits_asked_for(folder):
    cluster = ["--profile", ROOT / "profiles" / "slurm", "--slurm-status-command", "squeue"]
    cluster += ["--slurm-init-seconds-before-status-checks", "3"]
    snakemake(folder, *cluster, *EXAMPLE, "name=cluster", "error_control=false")
    assert (folder / "results/cluster/report.html").exists()
    for name in ("norm_loss", "support_recovery", "differences", "problems"):
        pd.testing.assert_frame_equal(table(folder, name, "cluster"), table(folder, name))
    command = ["squeue", "--noheader", "--states=COMPLETED", "--format=%Z %m"]
    assert f"{folder.resolve()} 1500M" in subprocess.check_output(command, text=True).splitlines()
