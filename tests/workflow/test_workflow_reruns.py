"""What Snakemake makes again after a change to the config, the code or the results."""

import os
import shutil

import pytest
import yaml
from conftest import ROOT
from small_study import SMALL, TUNING, Checkout

from loreg.study.methods import METHODS
from loreg.study.paper.replicates import run_batch
from loreg.study.settings import Setting


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return Checkout.with_results(tmp_path_factory.mktemp("reruns"))


def test_a_change_reruns_only_the_fits_that_depend_on_it(checkout):
    assert checkout.planned_fits() == set()
    assert checkout.planned_fits(batch_size=1, methods=["clime", "loreg"]) == set()
    assert checkout.planned_fits(replicates=6) == {
        ("replicates", method, "4-5") for method in SMALL["methods"]
    } | {("error_control", "infer_network", "4-5")}
    assert checkout.planned_fits(tuning={"max_size": 5}) == {
        ("replicates", "loreg", "0-3"),
        ("z_scores", "loreg", "0-5"),
        ("z_scores", "lasso", "0-5"),  # they share a job
    }
    assert checkout.planned_fits(fdr=0.1) == {
        ("replicates", method, "0-3") for method in ("loreg", "lasso")
    } | {("error_control", "infer_network", "0-3")}
    assert len(checkout.planned_fits(seed=8)) == 5 + 2 + 1


def test_copied_results_know_their_config(checkout, tmp_path):
    copy = checkout.copy(tmp_path / "laptop")
    assert copy.planned() == set()
    assert len(copy.planned_fits(seed=8)) == 5 + 2 + 1
    assert {fit[1] for fit in copy.planned_fits(fdr=0.1)} == {"loreg", "lasso", "infer_network"}
    fewer = {"methods": ["glasso"], "error_control": False}
    assert "results/small/tables/norm_loss.tex" in copy.planned(**fewer)

    output = copy.run(seed=8, **fewer)
    assert "was made with another seed" in output
    left_over = output.partition("From an earlier config")[2]
    assert "figures/error_control.pdf" in left_over
    assert "The report: " in left_over
    setting = Setting("gaussian", "band", 150, 20, seed=8)
    runs, _ = run_batch(setting, "glasso", range(4), arguments=METHODS["glasso"].arguments(TUNING))
    cell = copy.table("norm_loss").query("metric == 'frobenius'")["mean"]
    assert cell.tolist() == pytest.approx([runs["frobenius"].mean()])
    recorded = yaml.safe_load((copy.folder / "results/small/source/config.yaml").read_text())
    assert (recorded["seed"], recorded["tuning"]) == (8, TUNING)


def test_a_truncated_table_figure_or_report_is_made_again(checkout, tmp_path):
    copy = checkout.copy(tmp_path / "laptop")
    names = ["report.html", "tables/runtime.tex", "figures/mcc.pdf", "tables/histograms.parquet"]
    whole = {}
    for file in (copy.folder / "results/small" / name for name in names):
        whole[file], dates = file.read_bytes(), file.stat()
        file.write_bytes(whole[file][:200])
        os.utime(file, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert "is damaged" in copy.run()
    assert {file: file.read_bytes() for file in whole} == whole


def test_an_edit_of_the_code_remakes_the_tables_and_figures_and_no_fit(
    checkout, tmp_path, monkeypatch
):
    kernels = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "src" / "loreg", tmp_path / "loreg", ignore=kernels)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert checkout.planned() == set()
    with (tmp_path / "loreg/report/labels.py").open("a") as file:
        file.write("# edited\n")
    planned = {path.removeprefix("results/small/") for path in checkout.planned()}
    assert {"tables/norm_loss.tex", "figures/mcc.png", "report.html"} <= planned
    assert {path.split("/")[0] for path in planned} == {
        "source",
        "tables",
        "figures",
        "report.html",
    }


def test_a_table_knows_its_config_whatever_the_dates_say(checkout, tmp_path):
    copy = checkout.copy(tmp_path / "laptop")
    output = copy.run("record_study", methods=["loreg", "lasso"])
    assert "From an earlier config" in output
    assert "The report: " not in output
    for file in (copy.folder / "results").rglob("*"):
        os.utime(file, (2e9, 2e9))
    planned = copy.planned(methods=["loreg", "lasso"])
    assert {"results/small/tables/norm_loss.parquet", "results/small/report.html"} <= planned


def test_a_sample_under_another_config_leaves_the_record_alone(checkout, tmp_path):
    copy = checkout.copy(tmp_path / "laptop")
    place = "results/small/samples/replicates/distribution=gaussian/graph=band/n=150/p=20"
    sample = f"{place}/replicate=0.csv"
    copy.run(sample, seed=8)
    assert copy.planned() == set()
    assert copy.planned(sample) == {sample}


def test_no_table_is_made_from_outdated_fits(checkout, tmp_path):
    copy = checkout.copy(tmp_path / "laptop")
    only = ("--allowed-rules", "aggregate", "record_study")
    output = copy.run("aggregate", *only, seed=8, succeeds=False)
    assert "was made with another seed. Delete it, and run again." in output
