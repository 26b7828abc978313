"""What ``loreg study`` hands to Snakemake, and what it does without it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from conftest import ROOT

from loreg import read_results
from loreg.cli import main, study
from loreg.study.results import write_results

STORED = ROOT / "tests/data/release_0_3_0/results/stored"
SNAKEFILE = ["--snakefile", str(ROOT / "Snakefile")]
PAPER = str(ROOT / "config" / "paper.yaml")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("typed", "before", "after"),
    [
        ("", "", ["--cores", "all"]),
        ("--cores 4 paper", "", ["--configfile", PAPER, "--cores", "4"]),
        ("quick simulation -c2 --config seed=1", "simulation --config seed=1", ["--cores", "2"]),
        ("paper -j 3 --configfile more.yaml", "-j 3", ["--configfile", PAPER, "more.yaml"]),
        ("--profile slurm -n", "-n", ["--profile", str(ROOT / "profiles" / "slurm")]),
        ("--directory paper", "--directory paper", ["--cores", "all"]),
        ("--profile mine", "", ["--profile", "mine"]),
    ],
)
def test_snakemakes_arguments(monkeypatch, typed, before, after):
    Path("slurm").mkdir()  # as for logs
    started = []
    monkeypatch.setattr(study, "_python", lambda *command: started.extend(command) or 3)
    assert main(["study", *typed.split()]) == 3
    assert started == ["snakemake", *before.split(), *SNAKEFILE, *after]


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("papr", "'paper'"),
        ("simulation", "loreg study quick simulation"),
        ("-n paper", "loreg study paper [options]"),
        ("-n mine.yaml", "loreg study mine.yaml [options]"),
        ("paper --list", "Remove 'paper'"),
    ],
)
def test_a_mistake_gets_its_remedy(capsys, typed, remedy):
    assert main(["study", *typed.split()]) == 1
    assert remedy in capsys.readouterr().err


def test_without_snakemake_or_on_windows_it_says_what_to_do(monkeypatch, capsys):
    monkeypatch.setattr(study, "find_spec", lambda name: None)
    assert main(["study"]) == 1
    assert "pip install 'loreg[workflow]'" in capsys.readouterr().err
    monkeypatch.setattr(sys, "platform", "win32")
    assert main(["study"]) == 1
    assert "wsl --install" in capsys.readouterr().err


def test_other_commands_still_refuse_unknown_options(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "data.csv", "--out", "out", "--dry-run"])
    assert "unrecognized arguments: --dry-run" in capsys.readouterr().err


def test_each_shipped_study_is_listed_under_the_name_of_its_results(capsys):
    assert main(["study", "--list"]) == 0
    lines = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    configs = [yaml.safe_load(file.read_text()) for file in (ROOT / "config").glob("*.yaml")]
    assert set(lines) == {config["name"] for config in configs}
    assert all(text.endswith(".") for text in lines.values())


def test_the_starter_runs_as_it_is_and_is_never_written_over(folder, capsys):
    assert main(["study", "--init", "my study"]) == 0
    assert "loreg study 'my study/config.yaml'" in capsys.readouterr().out
    assert main(["study", "my study", "--cores", "2"]) == 0
    latex = (folder / "results/mine/tables/norm_loss.tex").read_text()
    assert latex.count("& Threshold &") == latex.count("& Nodewise Loreg &") == 4
    assert "No fit failed." in (folder / "results/mine/report.html").read_text()

    (folder / "my study" / "my_method.py").write_text("# my work")
    assert main(["study", "--init", "my study"]) == 1
    assert (folder / "my study" / "my_method.py").read_text() == "# my work"


def test_two_runs_are_compared_without_their_times(folder, capfd):
    shutil.copytree(STORED / "tables", folder / "new" / "tables")
    table = read_results(path := folder / "new/tables/error_control.parquet")
    write_results(table.assign(mean=table["mean"] + (table["metric"] == "seconds")), path, {})
    assert main(["study", "--compare", str(STORED), "new"]) == 0
    table.loc[0, "mean"] += 0.001
    write_results(table, path, {})
    assert main(["study", "--compare", str(STORED), "new"]) == 1
    assert "error_control: 1 of" in capfd.readouterr().out
    assert main(["study", "--compare", "new", "nowhere"]) == 1
    assert "nowhere has no tables" in capfd.readouterr().err


def test_it_loads_neither_the_study_nor_a_numerical_library():
    program = (
        "import sys; from loreg.cli import main; main(['study', '--list']);"
        "sys.exit(bool({'sklearn', 'snakemake', 'loreg.study'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
