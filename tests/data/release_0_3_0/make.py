"""Writes this folder's fixtures. Run it with release 0.3.0 (commit 1d1178e), never a later one.

Its argument is that release's Snakefile. It needs R with jsonlite.
"""

import json
import pickle
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import loreg

HERE = Path(__file__).parent
EARLIER = runpy.run_path(str(HERE.parent / "release_0_2_0" / "make.py"))
OWN_FILES = ("config.yaml", "own.py", "own.R", "shared.R", "data.csv", "known.csv", "kinds.csv")


def network_answers(network):
    halves = {name: name < "d" for name in network.variables}
    return {
        "effective_n": network.effective_n,
        "factors": EARLIER["columns"](network.factors),
        "factor_scores": EARLIER["columns"](network.factor_scores),
        "bridges": EARLIER["columns"](network.nodes(communities=halves)),
    }


def answers(stored, data):
    """What a user can ask of a stored object, as plain numbers and lists."""
    found = EARLIER["answers"](stored, data)
    if hasattr(stored, "fit"):
        return found | ({"n_iter": stored.n_iter_.tolist()} if hasattr(stored, "n_iter_") else {})
    found |= {"steps": json.dumps(stored.steps), "methods": stored.methods(0.1)}
    if not hasattr(stored, "networks"):
        return found | network_answers(stored)
    return found | {"of_groups": {k: network_answers(v) for k, v in stored.networks.items()}}


def chain(rng, n, p):
    values = rng.standard_normal((n, p))
    for column in range(1, p):
        values[:, column] = 0.5 * values[:, column - 1] + 0.85 * values[:, column]
    return pd.DataFrame(values, columns=[*"abcdef", *(f"x{at}" for at in range(6, p))])


def networks_of_the_model(rng):
    wide, narrow = chain(rng, 120, 40), chain(rng, 240, 8)
    batches = np.outer(rng.integers(2, size=120), rng.normal(0, 3, 40))
    twice = wide.loc[np.repeat(range(60), 2)].reset_index(drop=True)
    twice += 0.1 * rng.standard_normal(twice.shape)
    people, visit = np.arange(240) // 30, np.arange(240) // 15 % 2
    changed = narrow.assign(a=narrow["a"].mask(visit == 1, -narrow["a"]))
    return {
        "factors": loreg.infer_network(wide + batches),
        "coarse": loreg.infer_network(narrow.apply(np.digitize, bins=[-0.5, 0.8])),
        "related_rows": loreg.infer_network(twice.sample(frac=1, random_state=0)),
        "replicates": loreg.infer_network(twice, replicates=np.arange(120) // 2),
        "tables": loreg.infer_network(dict(iter(narrow.groupby(people)))),
        "paired": loreg.compare_networks(
            changed, np.where(visit, "after", "before"), subjects=people
        ),
    }


def store_results(snakefile):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in OWN_FILES:
            shutil.copy(HERE / file, folder)
        command = ["snakemake", "-c1", "-s", snakefile, "--configfile", "config.yaml"]
        subprocess.run(command, cwd=folder, check=True)
        for file in (*folder.glob("results/**/*.parquet"), *folder.glob("results/**/*.npz")):
            copy = HERE / file.relative_to(folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
        records = {
            str(file.relative_to(folder / ".snakemake/metadata")): json.loads(file.read_text())
            for file in sorted(folder.glob(".snakemake/metadata/**/*"))
            if file.is_file()
        }
    # The others name files of the checkout that made them.
    kept = {
        name: record
        for name, record in records.items()
        if record["rule"] in ("fit_replicates", "score_entries", "count_errors", "score_real_data")
    }
    (HERE / "snakemake_metadata.json").write_text(json.dumps(kept, indent=1) + "\n")


if __name__ == "__main__":
    assert loreg.__version__ == "0.3.0"
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.standard_normal((120, 6)).cumsum(axis=1), columns=list("abcdef"))
    data = data.round(3)
    data.to_csv(HERE / "data.csv", index=False)
    recorded = {}
    for name, stored in (EARLIER["fitted_objects"](data, rng) | networks_of_the_model(rng)).items():
        (HERE / f"{name}.pickle").write_bytes(pickle.dumps(stored))
        recorded[name] = {"repr": repr(stored), "answers": answers(stored, data)}
    (HERE / "answers.json").write_text(json.dumps(recorded) + "\n")
    store_results(Path(sys.argv[1]).resolve())
