"""A user's program for release 0.3.0, with every argument and flag that it added. Never change it.

It writes to the current folder, and leaves what it got in ``edges``, ``tables`` and ``folders``.
Its data are a chain a - b - c - ... - l.
"""

from pathlib import Path

import matplotlib.figure
import numpy as np
import pandas as pd

import loreg
from loreg.cli import main

rng = np.random.default_rng(0)
names, n = list("abcdefghijkl"), 400
values = rng.standard_normal((n, len(names)))
for column in range(1, len(names)):
    values[:, column] = 0.6 * values[:, column - 1] + 0.8 * values[:, column]
data = pd.DataFrame(values, [f"s{row}" for row in range(n)], names)
halves = pd.Series(["early"] * 6 + ["late"] * 6, names, name="half")
samples = pd.DataFrame(
    {"person": np.arange(n) // 40, "visit": np.where(np.arange(n) // 20 % 2, "y", "x")}, data.index
)
changed = data.assign(a=data["a"].mask(samples["visit"] == "y", -data["a"]))
specimen = np.repeat(np.arange(n), 2)
runs = pd.DataFrame(values[specimen] + 0.1 * rng.standard_normal((2 * n, 12)), columns=names)
people = {f"p{person}": rows for person, rows in data.groupby(samples["person"])}
edges, tables = {}, {}

# Estimators
iterations = loreg.NodewiseLoreg().fit(data).n_iter_

# Networks
steps = ["latent_scale", "effective_n"]
network = loreg.infer_network(
    runs, replicates=specimen, hidden_factors="auto", skip=steps, resamples=3
)
edges["replicates"] = network.edges()
edges["dict"] = loreg.infer_network(people).edges()
edges["list"] = loreg.infer_network(list(people.values())).edges()
nodes = network.nodes(communities=halves)
stability = network.correlation_stability(fdr=0.1, communities=halves, n_jobs=1)
tables["nodes"] = [nodes[["expected_influence", "bridge_strength"]], network.effective_n]
batch = rng.integers(2, size=n)
shifted = data + np.outer(batch, rng.normal(0, 3, 12))
batched = loreg.infer_network(shifted, hidden_factors=1)
tables["factors"] = [
    part.select_dtypes("number") for part in (batched.factors, batched.factor_scores)
]
axes = loreg.plot_factors(
    network=batched, labels=batch, factors=[1], ax=matplotlib.figure.Figure().subplots()
)
paired = loreg.compare_networks(
    changed, samples["visit"], subjects=samples["person"], hidden_factors="auto", skip=steps
)
averaged = loreg.compare_networks(
    changed.iloc[specimen].reset_index(drop=True) + 0.1 * rng.standard_normal((2 * n, 12)),
    samples["visit"].to_numpy()[specimen],
    replicates=specimen,
)
differences = [paired.edges(), averaged.edges()]
texts = [network.methods(fdr=0.1), paired.methods(fdr=0.1)]
records = [network.steps, paired.steps]

# Files
long = data.rename_axis("sample").reset_index().melt("sample", var_name="name", value_name="amount")
long.to_csv("long.csv", index=False)
pd.concat({"Open": -data[::-1].set_axis(data.index), "Close": data}, axis=1).to_csv("fields.csv")
words = ["cold", "cool", "mild", "warm", "hot"]
coded = data.apply(np.digitize, bins=[-1, -0.3, 0.3, 1])
coded.map(words.__getitem__).to_csv("words.csv")
data.assign(remark=[f"note {row}" for row in range(n)]).to_csv("remarks.csv")
read = [
    loreg.read_table("long.csv", long=["sample", "name", "amount"]).loc[data.index],
    loreg.read_table("fields.csv", field="Close"),
    loreg.read_table("remarks.csv", exclude=[":text", ":repeated", ":unnamed"]),
]
answers = loreg.read_table("words.csv", levels=words)
results = loreg.read_results(Path(__file__).parent / "results/stored/tables/differences.parquet")

# The command
runs.assign(specimen=specimen).to_csv("runs.csv", index=False)
changed.join(samples).to_csv("changed.csv")
changed.apply(np.digitize, bins=[-1, -0.3, 0.3, 1]).map(words.__getitem__).join(
    samples["visit"]
).to_csv("changed_words.csv")
halves.to_csv("variables.csv")
for name, rows in people.items():
    rows.to_csv(f"{name}.csv", index=False)
nodes_of = "--variable-sheet variables.csv --communities half --resamples 3 --stability"
commands = {
    "replicates": f"network runs.csv --replicates specimen --hidden-factors auto {nodes_of} "
    f"--skip {' '.join(steps)}",
    "files": f"network {' '.join(f'{name}.csv' for name in people)}",
    "long": "network long.csv --long sample name amount",
    "field": "fit fields.csv --field Close",
    "words": f"network words.csv --levels {' '.join(words)}",
    "remarks": "fit remarks.csv --exclude :text",
    "compare": f"compare changed.csv --group visit --subjects person {nodes_of}",
    "compare_words": f"compare changed_words.csv --group visit --answer-levels {' '.join(words)}",
}
folders = {name: main([*line.split(), "--out", name]) for name, line in commands.items()}
