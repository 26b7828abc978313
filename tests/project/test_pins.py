"""`make` installs pinned packages that have wheels, or says at once which Python to use."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from conftest import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIREMENTS = [
    Requirement(line)
    for lines in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    for line in lines
]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
# This Python under another version's and system's name. Making an environment only leaves a mark.
STAND_IN = """#!{python}
import pathlib, platform, runpy, shutil, sys, sysconfig
sysconfig.get_path = lambda _: "{folder}"
shutil.which = lambda _: {compiler}
platform.system, platform.machine = lambda: "{system}", lambda: "x86_64"
sys.version_info = (3, {minor}, 0)
if sys.argv[1] == "-m":
    pathlib.Path("used").write_text("3.{minor}")
elif sys.argv[1] == "-c":
    exec(sys.argv[2])
else:
    runpy.run_path(sys.argv[1], run_name="__main__")
"""
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


def pins(text):
    lines = [line.split("==") for line in text.splitlines() if not line.startswith("#")]
    return {canonicalize_name(name): version for name, version in lines}


def required(machine):
    return [
        r
        for r in REQUIREMENTS
        if r.name != "loreg" and (not r.marker or r.marker.evaluate(machine))
    ]


@pytest.fixture
def python(tmp_path):
    for name in ("Makefile", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    (tmp_path / "Python.h").touch()

    def install(name, minor, system="Linux", compiler=False):
        path = tmp_path / name
        traits = {"minor": minor, "system": system, "compiler": compiler}
        path.write_text(STAND_IN.format(python=sys.executable, folder=tmp_path, **traits))
        path.chmod(0o755)
        return path

    return install


def make_environment(folder):
    command = [shutil.which("make"), ".venv/bin/python"]
    only_stand_ins = {"PATH": str(folder)}
    return subprocess.run(command, cwd=folder, env=only_stand_ins, capture_output=True, text=True)


def test_every_requirement_has_a_pin_that_meets_it():
    pinned = pins((ROOT / "constraints.txt").read_text())
    for requirement in required(LINUX):
        assert pinned[canonicalize_name(requirement.name)] in requirement.specifier


@needs_make
@pytest.mark.parametrize(
    "traits",
    [(10, "Linux", True), (14, "Linux", False), (14, "Darwin", True), (15, "Linux", True)],
    ids=["3.10", "3.14 with no compiler", "3.14 on an Intel Mac", "3.15"],
)
def test_a_python_without_wheels_is_refused_at_once(python, tmp_path, traits):
    python("python3", *traits)
    done = make_environment(tmp_path)
    assert done.returncode != 0
    assert "Use Python 3.11 to 3.13" in done.stderr
    assert not (tmp_path / "used").exists()


@needs_make
@pytest.mark.parametrize(("default", "used"), [(15, "3.12"), (14, "3.14"), (11, "3.11")])
def test_another_python_is_taken_only_if_the_default_cannot_serve(python, tmp_path, default, used):
    python("python3", default, compiler=True)
    python("python3.12", 12)
    assert make_environment(tmp_path).returncode == 0
    assert (tmp_path / "used").read_text() == used


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")
def test_an_intel_mac_gets_the_last_numba_that_has_wheels_there(python, tmp_path):
    numba = [r.specifier for r in required(INTEL_MAC) if r.name == "numba"]
    assert all("0.62.1" in specifier for specifier in numba)
    assert not all("0.63.0" in specifier for specifier in numba)
    command = [python("python3", 12, "Darwin"), ".ci/pins.py"]
    there = pins(subprocess.check_output(command, cwd=tmp_path, text=True))
    here = pins((ROOT / "constraints.txt").read_text())
    assert here.keys() - there.keys() == {"numba", "llvmlite", "numpy"}
