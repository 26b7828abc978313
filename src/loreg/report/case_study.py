"""The case study's tables. Their frames come from ``read_results``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from loreg.report import labels
from loreg.report.cells import MISSING, cell_notes, mean_sd, with_texts
from loreg.report.typeset import Cell, TypesetTable

# Each is a group of rows.
NETWORK_FIGURES = (
    {
        "edges": "Edges",
        "weak_edges": "Weak edges",
        "weak_percent": "Weak edges, %",
        "strong_edges": "Strong edges",
        "strong_in_loreg_percent": "Strong edges that are strong in Nodewise Loreg, %",
    },
    {
        "shared_with_all": "Edges shared with every other method",
        "unique": "Unique edges, found by no other method",
        "unique_weak": "Unique and weak",
        "unique_confirmed": "Unique, and in Lasso's tested desparsified estimate",
        "missed": "Missed edges, found only by other methods",
        "missed_strong": "Missed, and strong in at least two others",
        "missed_strong_recovered": "Of those, in its own tested desparsified estimate",
    },
    {
        "isolates": "Isolated nodes",
        "dyads": "Components of 2 nodes",
        "triads": "Components of 3 nodes",
        "tetrads": "Components of 4 nodes",
        "pentads": "Components of 5 nodes",
        "larger_components": "Larger components",
        "largest_component": "Nodes in the largest component",
        "largest_degree": "Largest degree",
    },
)


def classification_grid(frame: pd.DataFrame) -> TypesetTable:
    parameters = frame.attrs["parameters"]
    table = with_texts(frame, ["graph"], replicates=parameters["splits"])
    metrics = table["metric"].unique()
    texts = table.set_index(["method", "variant", "metric"])["text"].to_dict()
    groups: dict[str, list[list[Cell]]] = {}
    for estimator in sorted({key[:2] for key in texts}, key=labels.estimator_order):
        cells = [texts[*estimator, metric] for metric in metrics]
        name = labels.estimator_label(*estimator, alone=(table["variant"] == "sparse").all())
        groups.setdefault(estimator[0], []).append([name, *cells])
    summary = (
        f"Mean (sd) over {parameters['splits']} splits with {table['n'].iloc[0]} training samples "
        f"of {table['p'].iloc[0]} variables. The positive class is {parameters['positive_class']}. "
        "The best is in bold; for edges, the fewest."
    )
    return TypesetTable(
        f"Classification by LDA: {parameters['title']}",
        ["Method", *(labels.METRICS[metric] for metric in metrics)],
        list(groups.values()),
        notes=[
            summary,
            *_reversal_notes(parameters, {key[:2] for key in texts}),
            *_screening_notes(parameters),
            *_time_notes(parameters),
            *cell_notes(table),
        ],
        notation=labels.notation(table["variant"], parameters.get("fdr")),
    )


def _reversal_notes(parameters: Mapping[str, Any], shown: set[tuple[str, str]]) -> list[str]:
    counts = "; ".join(
        f"{labels.estimator_label(method, variant).plain} ({count})"
        for method, variant, count in parameters.get("reversed", [])
        if (method, variant) in shown
    )
    note = (
        "A negative MCC is worse than guessing. It arises when an estimate W is not positive "
        "definite, as a desparsified one seldom is: if d'Wd is negative for the difference d of "
        "the class means, LDA calls each class by the other's name. Splits where that happened: "
        f"{counts}."
    )
    return [note] if counts else []


def _time_notes(parameters: Mapping[str, Any]) -> list[str]:
    times = ", ".join(
        f"{labels.method_label(method)} {mean_sd(*seconds)}"
        for method, seconds in parameters.get("seconds", {}).items()
    )
    return [f"CPU seconds for a split's sparse estimate and classifier: {times}."] if times else []


def _screening_notes(parameters: Mapping[str, Any]) -> list[str]:
    if parameters["screened_on_all_samples"]:
        return [
            "The variables were screened on all samples, test samples included, which flatters "
            "every method."
        ]
    return ["The variables were screened within each training set."] if parameters["top"] else []


def networks_grid(frame: pd.DataFrame) -> TypesetTable:
    parameters = frame.attrs["parameters"]
    methods = frame["method"].unique()
    texts = {(row["metric"], row["method"]): _figure(row) for row in frame.to_dict("records")}
    groups = [
        [
            [label, *(texts.get((metric, method), MISSING) for method in methods)]
            for metric, label in figures.items()
            if (frame["metric"] == metric).any()
        ]
        for figures in NETWORK_FIGURES
    ]
    notes = [
        f"Fitted to all samples of {parameters['p']} variables. An edge is weak if its absolute "
        f"partial correlation is at most {parameters['weak']:g}, and otherwise strong."
    ]
    if len(methods) > 1:
        compared = ", ".join(map(labels.method_label, parameters["compared"]))
        notes.append(f"Other methods are those among {compared}.")
    if "published" in frame:
        notes.append("The paper's figures are in brackets.")
    if any(labels.method_label(method).endswith("*") for method in methods):
        notes.append("* Not from the paper.")
    notes += [
        f"Warning from {labels.method_label(method)}: {message}"
        for method, messages in parameters["warnings"].items()
        for message in messages.splitlines()
    ]
    return TypesetTable(
        f"Networks: {parameters['title']}",
        ["", *map(labels.method_label, methods)],
        [group for group in groups if group],
        notes=notes,
    )


def _figure(row: Mapping[str, Any]) -> str:
    form = ".1f" if row["metric"].endswith("percent") else ",.0f"
    ours = MISSING if pd.isna(row["value"]) else format(row["value"], form)
    return ours if pd.isna(row.get("published")) else f"{ours} [{row['published']:{form}}]"
