"""Every command writes all of its results or none, and harms nothing else."""

import errno
import os
import subprocess
import sys

import numpy as np
import pytest
from commands import CHAIN, contents, run

from loreg.files import atomic_output
from loreg.network.export import writers as export

TABLE = CHAIN.assign(arm=np.resize([1, 2], len(CHAIN)))
SMALLER = TABLE[["a", "b", "arm"]]
NEEDED = {"fit": [], "network": [], "compare": ["--group", "arm"]}
WITH_SMALL_FILES = """
import resource, sys
from loreg.cli import fit, main

resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture(params=NEEDED)
def command(request, tmp_path):
    def run_command(data, *options, **out):
        return run(tmp_path, request.param, data, *NEEDED[request.param], *options, **out)

    return run_command


def test_results_are_replaced_only_by_force_and_other_files_never(command):
    out = command(TABLE).out
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    assert "--force" in command(SMALLER).messages
    assert contents(out) == before
    (out / "precision_entries.csv").write_text("mine")
    assert command(SMALLER, "--force").code == 0
    assert contents(out)["network.graphml"] != before["network.graphml"]
    assert (out / "notes.txt").read_text() == (out / "precision_entries.csv").read_text() == "mine"


def test_unusable_folders_are_refused(command, tmp_path):
    data = tmp_path / "edges.csv"
    TABLE.to_csv(data)
    assert "would replace the data" in command(data, "--force", out=tmp_path).messages
    assert "is not a folder" in command(data, "--force", out=data / "inside").messages


def test_a_full_disk_changes_nothing(command, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    out = command(TABLE).out
    before = contents(out)
    monkeypatch.setattr(export, "write_graphml", fail)
    assert "No space left" in command(SMALLER, "--force").messages
    assert contents(out) == before
    assert command(TABLE, out=tmp_path / "new" / "folder").code == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "out"]


@pytest.mark.skipif(sys.platform == "win32", reason="has no limit on the size of files")
def test_a_write_that_the_system_stops_gives_one_line_with_the_folder(tmp_path):
    CHAIN.to_csv(tmp_path / "data.csv", index=False)
    command = [sys.executable, "-c", WITH_SMALL_FILES, "fit", "data.csv", "--out", "my/results"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 1 and ended.stderr.count("\n") == 1
    assert ended.stderr.startswith("loreg: error: my/results: Writing failed (File too large).")
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]


def test_a_denied_write_names_no_hidden_folder(command, tmp_path, monkeypatch):
    def deny(path, *_):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    monkeypatch.setattr(os, "mkdir", deny)
    messages = command(TABLE).messages
    assert f"error: {tmp_path / 'out'}: Writing failed (Permission denied)" in messages


def test_one_file_that_fails_is_named_and_so_is_an_input(tmp_path):
    with pytest.raises(FileNotFoundError) as caught, atomic_output(tmp_path / "result") as partial:
        (partial / "inner").write_text("")
    assert caught.value.filename == str(tmp_path / "result")
    with pytest.raises(FileNotFoundError) as caught, atomic_output(tmp_path / "result"):
        (tmp_path / "input").read_text()
    assert caught.value.filename == str(tmp_path / "input")


def test_a_sheet_is_never_replaced(tmp_path):
    sheet = tmp_path / "nodes.csv"
    sheet.write_text("name,kind\na,x\nb,x\nc,y\n")
    result = run(tmp_path, "network", CHAIN, "--variable-sheet", sheet, "--force", out=tmp_path)
    assert "would replace" in result.messages
    assert sheet.read_text().startswith("name,kind")


def test_what_another_command_left_is_pointed_out(tmp_path):
    assert run(tmp_path, "fit", CHAIN).messages == ""
    result = run(tmp_path, "network", CHAIN, "--force")
    assert "also has precision.csv, which this run did not" in result.messages
    assert (result.out / "precision.csv").exists()
