"""The tables of the manual's pages on error rates as Markdown, from the studies' results.

python workflow/scripts/summary.py results/robustness results/hidden results/peers results/dense
"""

import re
import sys
from pathlib import Path

import pandas as pd
import yaml
from snakemake.utils import update_config

from loreg import read_results
from loreg.report.differences import difference_grids
from loreg.report.error_tables import procedure_grids, side_by_side_grid
from loreg.report.labels import method_label, metric_label, setting_label
from loreg.report.real_data import real_data_grids
from loreg.report.typeset import TypesetTable
from loreg.study.columns import SETTING_COLUMNS
from loreg.study.config import custom
from loreg.study.config.sweeps import expand_sweeps
from loreg.study.methods import ANALYSES

PAPER = "graph in ['band', 'random', 'hub', 'cluster']"
DEPARTURES = ["t", "outliers", "lognormal", "heavy_margins", "autocorrelated", "ordinal"]
DEPARTURES += ["counts", "batches"]
NULL_CASES = ["heavy_margins", "t", "counts", "random_walk"]
WITH_EDGES = {
    "The paper's 32 settings": f"{PAPER} and n >= 200 and p >= 200",
    "Scale-free": "graph == 'scale_free'",
    "Grid": "graph == 'grid'",
    **{
        f"Mixed, {name}": f"graph == 'mixed' and n == 400 and distribution == '{name}'"
        for name in ["gaussian", *DEPARTURES]
    },
    "p = 10": "p == 10 and graph != 'empty'",
    "n = 100": "n == 100 and graph != 'empty'",
    "n = 50": "n == 50 and graph != 'empty'",
}
WITHOUT_EDGES = {
    f"{name}": f"graph == 'empty' and distribution == '{name}'"
    for name in ["gaussian", *NULL_CASES]
}
ERROR_RATES = ("fdr", "wrong_claims", "overall_test")
SHOWN = {
    "hidden": ["fdr", "power", "coverage_edges", "warned"],
    "untidy": ["fdr", "power", "warned"],
    "questions": ["fdr", "power", "warned", "overall_test"],
    "subjects": ["fdr", "power", "overall_test"],
    "groups": ["fdr", "wrong_claims", "power", "overall_test"],
    "constants": ["fdr", "power"],
    "time": ["fdr", "power", "coverage_edges", "warned"],
}
USUAL_METRICS = ["fdr", "power"]
PEERS = ["genenet", "t_test", "pairwise_comparisons"]
USUAL = re.compile(", mixed|, small-world|, n = 400, p = 100")


def largest(cells: pd.DataFrame) -> str:
    worst = cells.loc[cells["mean"].idxmax()]
    digits = 3 if worst["mean"] <= 1 else 1
    return f"{worst['mean']:.{digits}f} ({worst['mc_error']:.{digits}f})"


def span(cells: pd.DataFrame) -> str:
    ends = (f"{end:.2f}" for end in cells["mean"].agg(["min", "max"]))
    return " to ".join(dict.fromkeys(ends))


RATES = {
    "FDR": ("infer_network", "fdr", largest),
    "Power": ("infer_network", "power", span),
    "NodewiseLoreg: FDR": ("loreg", "fdr", largest),
    "Its power": ("loreg", "power", span),
}
BESIDE_EXACT = {
    "FDR": ("infer_network", "fdr", largest),
    "Power": ("infer_network", "power", span),
    "Any warning": ("infer_network", "warned", span),
    "Exact test: FDR": ("exact_test", "fdr", largest),
    "Its power": ("exact_test", "power", span),
}
NULL_RATES = {
    "False edges": ("infer_network", "false_edges", largest),
    "FDR": ("infer_network", "fdr", largest),
    "NodewiseLoreg: false edges": ("loreg", "false_edges", largest),
}
INTERVALS = {
    "Coverage: edges": ("infer_network", "coverage_edges", span),
    "Non-edges": ("infer_network", "coverage_non_edges", span),
    "Reported edges": ("infer_network", "coverage_reported", span),
    "Include zero": ("infer_network", "includes_zero", span),
    "Any factor": ("infer_network", "any_factor", span),
    "Factor warning": ("infer_network", "factor_warning", span),
}


def summary(table: pd.DataFrame, groups: dict[str, str], columns: dict[str, tuple]) -> list[dict]:
    rows = []
    for name, query in groups.items():
        row, group = {"Data": name}, table.query(query)
        for title, (method, metric, form) in columns.items():
            cells = group[(group["method"] == method) & (group["metric"] == metric)]
            row[title] = form(cells) if len(cells) else "n/a"
        rows.append(row)
    return rows


def show(title: str, rows: list[dict]) -> None:
    print(TypesetTable(title, list(rows[0]), [[list(row.values()) for row in rows]]).as_markdown())


def show_robustness(table: pd.DataFrame) -> None:
    show("Edges", summary(table, WITH_EDGES, RATES))
    show("Data with no edges", summary(table, WITHOUT_EDGES, NULL_RATES))
    show("Intervals and warnings", summary(table, WITH_EDGES, INTERVALS))


def show_each_setting(table: pd.DataFrame, name: str) -> None:
    """A row for each setting and variant of our methods, with any peer's figures beside it."""
    table = table[table["count"] > 0]
    is_peer = table["method"].isin(PEERS)
    rows = []
    for setting, cells in table.groupby(SETTING_COLUMNS, sort=False):
        figures = dict(list(cells.groupby(["method", "metric"])))
        for method in cells.loc[~cells["method"].isin(PEERS), "method"].unique():
            label = USUAL.sub("", setting_label(*setting))
            row = {"Data": label if method in ANALYSES else f"{label}: {method_label(method)}"}
            wanted = [
                (method, metric, metric_label(metric)) for metric in SHOWN.get(name, USUAL_METRICS)
            ]
            for peer in table.loc[is_peer, "method"].unique():
                wanted += [
                    (peer, "fdr", f"{method_label(peer)}: FDR"),
                    (peer, "power", "Its power"),
                ]
            for owner, metric, title in wanted:
                form = largest if metric in ERROR_RATES else span
                row[title] = form(figures[owner, metric]) if (owner, metric) in figures else ""
            rows.append(row)
    show(name, rows)


def show_peers(table: pd.DataFrame, folder: Path) -> None:
    differences = difference_grids(read_results(folder / "error_control_differences.parquet"))
    real = real_data_grids(read_results(folder / "real_data.parquet"))
    for grid in (side_by_side_grid(table), differences[0], real[0]):
        print(grid.as_markdown())


def show_dense(table: pd.DataFrame, folder: Path) -> None:
    rows = []
    for setting, cells in table.groupby(SETTING_COLUMNS, sort=False):
        row = {"Data": setting_label(*setting)}
        for title, (method, metric, form) in BESIDE_EXACT.items():
            row[title] = form(cells[(cells["method"] == method) & (cells["metric"] == metric)])
        power = cells[cells["metric"] == "power"].set_index("method")["mean"]
        row["Power ratio"] = f"{power['infer_network'] / power['exact_test']:.2f}"
        rows.append(row)
    show("Truths made from tables", rows)
    for grid in real_data_grids(read_results(folder / "real_data.parquet"))[:-1]:
        print(grid.as_markdown())


def show_time(table: pd.DataFrame, folder: Path) -> None:
    """The lagged edges, and then the same-time networks."""
    lagged = read_results(folder / "lagged_edges.parquet")
    grids = [side_by_side_grid(lagged), *procedure_grids(lagged)]
    grids += difference_grids(read_results(folder / "lagged_edges_differences.parquet"))
    if (real := folder / "real_data.parquet").exists():
        grids += real_data_grids(read_results(real))[:-1]
    for grid in grids:
        print(grid.as_markdown())
    show_each_setting(table, "time")


if __name__ == "__main__":
    for results in map(Path, sys.argv[1:]):
        table = read_results(results / "tables" / "error_control.parquet")
        table = table[table["variant"] == "edges"]
        # Labels come from the config, which a table does not hold.
        config = Path(__file__).parents[2] / "config" / f"{results.name}.yaml"
        given = {}
        for file in (config.with_name("config.yaml"), config):
            update_config(given, yaml.safe_load(file.read_text()))
        folders = [str(config.parent), str(Path(__file__).parents[1])]
        custom.register(custom.define(expand_sweeps(given), folders))
        print(f"## {results.name}\n")
        if results.name == "robustness":
            show_robustness(table)
        elif results.name == "peers":
            show_peers(table, results / "tables")
        elif results.name == "dense":
            show_dense(table, results / "tables")
        elif results.name == "time":
            show_time(table, results / "tables")
        else:
            show_each_setting(table, results.name)
