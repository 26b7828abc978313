"""This checkout against another commit, at n = p = 400: ``python -m benchmarks.revision REV``."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.checkouts import unpack
from benchmarks.timing import band_sample, show

ESTIMATORS = ("NodewiseLoreg", "JointLoreg")
TURNS = 3
FITS = """
import sys, time
import numpy as np
import loreg

data, results = np.load("data.npy"), {}
for name in sys.argv[1:]:
    model, clock = getattr(loreg, name)().fit(data), [time.process_time()]
    for _ in range(11):
        model.fit(data)
        clock.append(time.process_time())
    results |= {name: model.precision_, f"{name} seconds": np.diff(clock)}
np.savez("fits.npz", **results)
"""


def fit_with(source: Path, folder: Path) -> dict[str, np.ndarray]:
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", FITS, *ESTIMATORS]
    subprocess.run(command, cwd=folder, env=environment, check=True)
    with np.load(folder / "fits.npz") as fits:
        return dict(fits)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.revision")
    parser.add_argument("revision", help="a commit or tag")
    revision = parser.parse_args().revision
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack(revision, folder)
        np.save(folder / "data.npy", band_sample(400, 400)[0])
        sources = folder / "src", Path("src").resolve()
        turns = [[fit_with(source, folder) for source in sources] for _ in range(TURNS)]

    rows, (old, new) = [], turns[0]
    for name in ESTIMATORS:
        seconds = [[fits[f"{name} seconds"] for fits in turn] for turn in turns]
        before, now = np.median(seconds, axis=(0, 2))
        rows.append(
            {
                "Estimator": name,
                "CPU seconds before": before,
                "Now": now,
                "Ratio": now / before,
                "Largest difference": np.abs(new[name] - old[name]).max(),
            }
        )
    show(f"Against {revision}, band graph, n = p = 400", rows)


if __name__ == "__main__":
    main()
