"""``loreg study`` from a wheel, in an environment that is not active, with its source removed."""

import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
import yaml
from conftest import ROOT
from test_install import copy_project, pip, run

from loreg import read_results

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the study needs Linux or macOS")

# The graph is one of the paper's own, and the runtime is beside a published one.
STUDY = {"name": "small", "graphs": ["random"], "distributions": ["gaussian"], "replicates": 2}
STUDY |= {"sizes": [[200, 200]], "methods": ["glasso"], "error_control": False, "case_study": False}


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    source = copy_project(folder / "source")
    (source / ".gitignore").unlink()
    (source / "resources" / "mda133").mkdir()
    (source / "resources" / "mda133" / "downloaded.csv").touch()
    pip("wheel", "--wheel-dir", folder, source)
    (wheel,) = folder.glob("loreg-*.whl")
    assert not [name for name in ZipFile(wheel).namelist() if "downloaded" in name]
    shutil.rmtree(source)

    venv.create(folder / "env", symlinks=True)
    pip("install", wheel, python=folder / "env/bin/python")
    # It borrows the dependencies. That folder's own .pth files, and so the checkout, stay unseen.
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    origin = run(folder / "env/bin/python", "-c", "import loreg; print(loreg.__file__)")
    assert origin.startswith(str(packages))
    return folder / "env/bin/loreg"


def study(command, folder, *arguments):
    path = [each for each in os.get_exec_path() if not Path(each, "snakemake").exists()]
    variables = {key: os.environ[key] for key in os.environ.keys() - {"PYTHONPATH", "VIRTUAL_ENV"}}
    variables["PATH"] = os.pathsep.join(path)
    return run(command, "study", *arguments, cwd=folder, env=variables)


def losses(folder, name="small"):
    return read_results(folder / "results" / name / "tables" / "norm_loss.parquet")


@pytest.fixture(scope="module")
def folder(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    (folder / "small.yaml").write_text(yaml.safe_dump(STUDY))
    (folder / "yaml.py").write_text("raise SystemExit('taken for the library')")
    study(command, folder, "small.yaml", "--cores", "1")
    (folder / "yaml.py").unlink()
    return folder


def test_it_gives_the_checkouts_numbers(folder, tmp_path):
    checkout = [sys.executable, "-m", "snakemake", "-c1", "-s", ROOT / "Snakefile"]
    target = "results/small/tables/norm_loss.parquet"
    run(*checkout, target, "--configfile", folder / "small.yaml", cwd=tmp_path)
    pd.testing.assert_frame_equal(losses(folder), losses(tmp_path), rtol=1e-12)
    page = (folder / "results/small/report.html").read_text()
    assert "Table 4" in page
    assert "none: an installed package" in page


def test_with_nothing_left_to_do_it_still_ends_with_the_reports_path(command, folder):
    made = (folder / "results/small/report.html").stat().st_mtime_ns
    last = study(command, folder, "small.yaml").splitlines()[-1]
    assert last == f"The report: {folder.resolve() / 'results/small/report.html'}"
    assert (folder / "results/small/report.html").stat().st_mtime_ns == made


def test_downloads_go_to_the_users_folder(command, tmp_path):
    plan = study(command, tmp_path, "paper", "case_study", "--dry-run")
    assert "output: resources/mda133/PCR_Test" in plan


@pytest.mark.skipif(
    not os.environ.get("LOREG_TEST_SLURM"), reason="run `.ci/slurm start` and set LOREG_TEST_SLURM"
)
def test_slurm_is_found_by_name(command, folder):
    cluster = ["--profile", "slurm", "--slurm-status-command", "squeue"]
    cluster += ["--slurm-init-seconds-before-status-checks", "3"]
    study(command, folder, "small.yaml", *cluster, "--config", "name=cluster")
    pd.testing.assert_frame_equal(losses(folder, "cluster"), losses(folder))
    folders = run("squeue", "--noheader", "--states=COMPLETED", "--format=%Z").splitlines()
    assert folders.count(str(folder.resolve())) == 2
