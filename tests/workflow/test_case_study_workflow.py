import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT

from loreg import read_results

pytest.importorskip("snakemake")

OWN = {"matrix": "raw {counts}.tsv", "labels": "classes.csv", "transpose": True, "log2": True}
CASE = {**OWN, "data": "A $5 & <more>", "top": 3, "splits": 2}


def snakemake(folder, *options, **config):
    """The rules that ran, or that would."""
    (folder / "case.yaml").write_text(yaml.safe_dump({"methods": ["loreg"], **config}))
    command = [sys.executable, "-m", "snakemake", "case_study", "-c2", "-s", ROOT / "Snakefile"]
    done = subprocess.run(
        [*command, *options, "--configfile", "case.yaml"],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return sorted(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A run on raw counts in which three genes separate the classes, and two are correlated."""
    folder = tmp_path_factory.mktemp("case")
    logs = np.random.default_rng(0).normal(8, 0.5, (20, 60))
    logs[1] = logs[0] + 0.3 * logs[1]
    logs[:3, :24] += 4
    genes = ["=SUM(A1)", "SEPT2", *(f"gene{k}" for k in range(18))]
    samples = [f"s{k}" for k in range(60)]
    pd.DataFrame(2**logs - 1, genes, samples).to_csv(folder / OWN["matrix"], sep="\t")
    pd.Series(["ill"] * 24 + ["well"] * 36, samples)[::-1].to_csv(folder / OWN["labels"])
    snakemake(folder, case_study=CASE)
    return folder


def test_own_data_give_tables_figures_and_named_edges(finished):
    results = finished / "results" / "quick"
    table = read_results(results / "tables" / "classification.parquet")
    row = table[table.variant == "sparse"]
    assert row["mean"].tolist() == [1, 1, 1, 1, 1]
    assert {*zip(row.graph, row.n, row.p, row["count"], strict=True)} == {(CASE["data"], 50, 3, 2)}
    edges = pd.read_csv(results / "case_study" / "networks" / "loreg" / "edges.csv")
    assert edges[["source", "target"]].to_numpy().tolist() == [["'=SUM(A1)", "SEPT2"]]
    assert edges.partial_correlation[0] == pytest.approx(1 / np.hypot(1, 0.3), abs=0.03)
    assert r"\$5 \& \textless{}more" in (results / "tables" / "networks.tex").read_text()
    for name in ("venn", "networks"):
        assert (results / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_more_splits_rerun_no_network(finished):
    rules = snakemake(finished, "-n", case_study=CASE | {"splits": 3})
    assert [rules.count(rule) for rule in ("case_data", "case_splits", "case_network")] == [0, 1, 0]
    assert "case_classification_table" in rules


def test_other_data_are_noticed_without_snakemakes_records_or_a_later_date(finished, tmp_path):
    shutil.copytree(finished, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    assert snakemake(tmp_path / "copy", "-n", case_study=CASE) == []
    labels = tmp_path / "copy" / OWN["labels"]
    labels.write_text(labels.read_text().replace("s0,ill", "s0,well"))
    os.utime(labels, (0, 0))
    assert {"case_data", "case_splits", "case_network"} <= set(
        snakemake(tmp_path / "copy", "-n", case_study=CASE)
    )


def test_another_method_keeps_the_first_ones_work(finished):
    rules = snakemake(finished, "-n", case_study=CASE, methods=["loreg", "glasso"])
    assert [rules.count(rule) for rule in ("case_data", "case_splits", "case_network")] == [0, 1, 1]
