"""The paper's study at two commits, on two cores: ``python -m benchmarks.paper OLD NEW``.

Both start from nothing, compilation included, and take turns on the machine, so that its drift
affects them alike. MDA133 comes from the folder $LOREG_MDA133, or else is downloaded.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.checkouts import unpack
from benchmarks.timing import show
from loreg.report.two_runs import compare

# In proportion to the expected times, so that the two end at about the same moment.
TURN_SECONDS = {"old": 20.0, "new": 15.0}


class Run:
    """A workflow that is paused between its turns."""

    def __init__(self, revision: str, folder: Path, arguments: list[str]) -> None:
        self.revision, self.folder, self.seconds, self.usage = revision, folder, 0.0, None
        shutil.rmtree(folder, ignore_errors=True)
        unpack(revision, folder)
        if data := os.environ.get("LOREG_MDA133"):
            shutil.copytree(data, folder / "resources" / "mda133")
        command = [sys.executable, "-m", "snakemake", "--cores", "2"]
        with (folder / "snakemake.log").open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--configfile", "config/paper.yaml", *arguments],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(folder / "src")},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.send(signal.SIGSTOP)

    def send(self, number: int) -> None:
        if self.usage is None:
            os.killpg(self.process.pid, number)

    def take_turn(self, seconds: float) -> None:
        self.send(signal.SIGCONT)
        start = time.monotonic()
        while self.usage is None and time.monotonic() < start + seconds:
            time.sleep(0.1)
            ended, status, usage = os.wait4(self.process.pid, os.WNOHANG)
            if ended:
                self.usage, self.process.returncode = usage, os.waitstatus_to_exitcode(status)
        self.send(signal.SIGSTOP)
        self.seconds += time.monotonic() - start
        if self.process.returncode:
            sys.exit(f"The workflow failed. See {self.folder / 'snakemake.log'}")

    @property
    def cpu_seconds(self) -> float:
        """Of Snakemake and all its workers."""
        return self.usage.ru_utime + self.usage.ru_stime


def main() -> bool:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    for age in TURN_SECONDS:
        parser.add_argument(age, help="a commit or tag")
    options, for_snakemake = parser.parse_known_args()
    folder, runs = Path("build/paper").resolve(), {}
    try:
        for age in TURN_SECONDS:
            runs[age] = Run(getattr(options, age), folder / age, for_snakemake)
        while unfinished := [age for age, run in runs.items() if run.usage is None]:
            for age in unfinished:
                runs[age].take_turn(TURN_SECONDS[age])
    finally:
        for run in runs.values():
            run.send(signal.SIGKILL)
    rows = [
        {
            "Commit": run.revision,
            "Minutes": run.seconds / 60,
            "CPU minutes": run.cpu_seconds / 60,
            "CPU ratio": run.cpu_seconds / runs["old"].cpu_seconds,
        }
        for run in runs.values()
    ]
    show("The whole workflow", rows)
    return compare(*(run.folder / "results" / "paper" for run in runs.values()))


if __name__ == "__main__":
    sys.exit(not main())
