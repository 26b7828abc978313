"""The tables of ``loreg network`` and ``loreg compare``, as they are told and written."""

from argparse import Namespace

import pandas as pd

from loreg.analysis.comparison import NetworkComparison
from loreg.analysis.result import InferredNetwork
from loreg.cli.inputs import Inputs
from loreg.cli.terminal import Account, show
from loreg.data.notes import Note
from loreg.exceptions import listing, warn
from loreg.network.graph import is_lagged, value_column
from loreg.network.lags import is_own_effect
from loreg.network.page.model import Fit

SHOWN_EDGES = 3


def show_strongest(edges: pd.DataFrame) -> None:
    first, column = edges.head(SHOWN_EDGES), value_column(edges)
    link, facts = "-", [f"{value:+.2f}" for value in first[column]]
    if is_lagged(edges):
        link = "->"
        facts = [f"{fact} at lag {lag}" for fact, lag in zip(facts, first["lag"], strict=True)]
    elif column == "range":
        facts = list(first["differing"])
    shown = [
        f"{listing([one])} {link} {listing([other])} ({fact})"
        for one, other, fact in zip(first["source"], first["target"], facts, strict=True)
    ]
    if shown:
        show("Clearest", ", ".join(shown))


def state_lagged(account: Account, network: InferredNetwork, fdr: float) -> None:
    edges = network.lagged_edges(fdr, standardized=True)
    is_own = is_own_effect(edges)
    reach = "lag 1" if network.lags == 1 else f"lags 1 to {network.lags}"
    account.state(
        "Lagged",
        f"{(~is_own).sum():,} edge(s) and {is_own.sum():,} own effect(s) at {reach}",
    )
    show_strongest(edges[~is_own])


def stated_between(
    account: Account, network: InferredNetwork, fdr: float
) -> InferredNetwork | None:
    """The network of the subjects' means, whose failure is no reason to lose the other two."""
    try:
        between = network.between
    except ValueError as error:
        warn(f"There is no network between the subjects. Of their means: {error}")
        return None
    if between is not None:
        account.add_notes(
            Note(f"Between subjects: {note}", note.is_warning, note.remedy)
            for note in between.notes
        )
        account.state(
            "Between",
            f"{len(between.edges(fdr)):,} edge(s) in the network of {between.n_samples:,} "
            "subjects' means",
        )
    return between


def described(
    network: InferredNetwork,
    inputs: Inputs,
    arguments: Namespace,
    account: Account,
    label: str = "Stable",
) -> Fit:
    """The network with its node table. Its stability is stated under ``label``, if asked for."""
    given = inputs.variable_annotations[arguments.communities] if arguments.communities else None
    nodes = network.nodes(arguments.fdr, confidence=arguments.confidence, communities=given)
    if arguments.stability:
        jobs = arguments.jobs or -1
        shares = network.correlation_stability(arguments.fdr, communities=given, n_jobs=jobs)
        text = ", ".join(
            f"{share:.2f} for {name.replace('_', ' ')}" for name, share in shares.items()
        )
        account.state(label, f"{text} (correlation-stability coefficients)")
    return Fit(network, nodes, inputs.labels)


def sensitivity_table(
    result: InferredNetwork | NetworkComparison, arguments: Namespace, account: Account
) -> pd.DataFrame | None:
    """If it was asked for. The number of pairs that each reading finds is stated."""
    if not arguments.sensitivity:
        return None
    table = result.sensitivity(arguments.fdr)
    found = table.iloc[:, 2:].rename(columns={"q_value": "as reported"}) <= arguments.fdr
    counts = ", ".join(f"{count:,} {name}" for name, count in found.sum().items())
    account.state("Readings", f"{counts}; {found.all(axis=1).sum():,} in all of them")
    return table


def annotated(nodes: pd.DataFrame, annotations: pd.DataFrame) -> pd.DataFrame:
    """The node table with the user's own columns, less any that only repeats the names."""
    repeats = [title for title, column in annotations.items() if (column == column.index).all()]
    clashes = {title: f"{title} (annotation)" for title in nodes.columns}
    return nodes.join(annotations.drop(columns=repeats).rename(columns=clashes), on="variable")
