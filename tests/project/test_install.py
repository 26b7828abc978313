"""The package as a user gets it. Its dependencies are this environment's, to save downloading."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata

import pandas as pd
import pytest
from conftest import REFERENCE, ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="relies on POSIX permissions")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(command, *arguments, python=sys.executable):
    options = ["--no-deps", "--no-cache-dir", "--disable-pip-version-check", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "--python", python, command, *options, *arguments)


def copy_project(copy):
    """So that building leaves nothing in the checkout."""
    for name in ("src", "config", "examples", "profiles", "resources", "workflow"):
        downloads = ["mda133", "real_data"] if name == "resources" else []
        unwanted = shutil.ignore_patterns("__pycache__", *downloads)
        shutil.copytree(ROOT / name, copy / name, ignore=unwanted)
    for name in ("Snakefile", "pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture
def source(tmp_path):
    return copy_project(tmp_path / "source")


def check_install(folder, *prefix):
    """Run the command and the README's example from ``folder / "site"``."""
    work = folder / "work"
    work.mkdir()
    # This hides any real Snakemake, and no `except ImportError` can swallow it.
    (work / "snakemake.py").write_text("raise SystemExit('Snakemake was imported')")
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("XDG_", "NUMBA_", "MPL"))
    } | {
        "PYTHONPATH": f"{folder / 'site'}{os.pathsep}{work}",
        "HOME": str(folder / "home"),
        "MPLBACKEND": "agg",
    }

    def use(*command):
        return run(*prefix, *command, cwd=work, env=environment)

    origin = use(sys.executable, "-c", "import loreg; print(loreg.__file__)")
    assert origin.startswith(str(folder / "site"))

    use(folder / "site/bin/loreg", "fit", REFERENCE / "band_n150_p30/x.csv", "--out", "out")
    edges = pd.read_csv(work / "out/edges.csv")
    distances = edges.target.str[1:].astype(int) - edges.source.str[1:].astype(int)
    assert len(edges) > 20
    assert distances.isin([1, 2]).mean() > 0.9  # the band
    assert "<canvas" in (work / "out/network.html").read_text(encoding="utf-8")

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    assert "loreg" in example
    use(sys.executable, "-c", example + "\nfrom loreg import *")


def test_from_a_wheel(source, tmp_path):
    pip("wheel", "--wheel-dir", tmp_path, source)
    pip("install", "--target", tmp_path / "site", *tmp_path.glob("loreg-*.whl"))
    (installed,) = metadata.distributions(path=[str(tmp_path / "site")])
    required = [line for line in installed.requires if "extra ==" not in line]
    assert required
    assert not any("snakemake" in line for line in required)
    (tmp_path / "home").mkdir()
    check_install(tmp_path)


def test_from_a_git_url_read_only_with_no_writable_home(source, tmp_path):
    # Permissions bind root only once it has given up the right to override them.
    prefix = []
    if os.geteuid() == 0:
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if not shutil.which("setpriv"):
            pytest.skip("as root, making a folder unwritable needs setpriv")
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *step)
    pip("install", "--target", tmp_path / "site", f"git+{source.as_uri()}")

    locked = [tmp_path / "site", tmp_path / "home"]
    (tmp_path / "home").mkdir()
    run("chmod", "-R", "a-w", *locked)
    try:
        for folder in (tmp_path / "site/loreg/solvers/runtime/__pycache__", tmp_path / "home"):
            attempt = subprocess.run([*prefix, "touch", folder / "probe"], capture_output=True)
            assert folder.is_dir()
            assert attempt.returncode != 0
        check_install(tmp_path, *prefix)
    finally:
        run("chmod", "-R", "u+w", *locked)
