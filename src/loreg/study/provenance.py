"""Which code and which machine made a result."""

import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from loreg import __version__

PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "pandas", "pyarrow", "snakemake")


def processor() -> str:
    description = Path("/proc/cpuinfo")
    text = description.read_text() if description.exists() else ""
    name = re.search(r"^model name\s*: (.+)$", text, re.MULTILINE)
    return name[1] if name else platform.processor() or platform.machine()


def provenance(checkout: str, processors: list[str]) -> dict[str, str]:
    own = {"Commit": _commit(checkout), "Processor": ", ".join(processors)}
    own |= {"loreg": __version__, "Python": platform.python_version()}
    return own | {package: version(package) for package in PACKAGES}


def _commit(checkout: str) -> str:
    command = ["git", "describe", "--always", "--abbrev=12", "--dirty= with uncommitted changes"]
    try:
        done = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return "not a git checkout"
    return done.stdout.strip()
