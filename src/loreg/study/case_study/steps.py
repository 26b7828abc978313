"""The case study's steps from file to file. Each is the work of one rule."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from loreg.files import PathLike
from loreg.network.export.writers import write_edges
from loreg.study.case_study.classification import (
    classification_table,
    fit_seconds,
    reversed_splits,
    run_splits,
)
from loreg.study.case_study.data import TwoClassData, read_breast_cancer, read_mda133, read_own
from loreg.study.case_study.design import CaseStudy
from loreg.study.case_study.network_files import Network, read_networks
from loreg.study.case_study.networks import fit_network
from loreg.study.case_study.overlap import network_parameters, network_table
from loreg.study.case_study.splits import held_out
from loreg.study.results import read_results, write_fits, write_results
from loreg.study.settings import without_fingerprints


def read_data(case: CaseStudy, folder: PathLike, data: PathLike, classes: PathLike) -> None:
    """``folder`` is MDA133's."""
    if case.matrix:
        matrix, labels = case.own_files
        samples = read_own(matrix, labels, **case.reading)
    else:
        samples = read_mda133(folder, case.source) if case.is_mda133 else read_breast_cancer()
    samples.save(data)
    table = pd.DataFrame({"sample": samples.samples, "positive": samples.positive})
    write_results(table, classes, case.data_parameters())


def classify_splits(
    data: PathLike,
    listed: Sequence[PathLike],
    method: str,
    parameters: Mapping[str, Any],
    runs: PathLike,
) -> None:
    """``listed`` has the file of the first splits, if there is one."""
    samples, options = TwoClassData.load(data), without_fingerprints(parameters)
    tests = held_out(samples, options.pop("count"), options["seed"], *listed)
    rows = run_splits(samples, tests, method, **options)
    write_fits(rows, runs, {**parameters, "positive_class": samples.positive_class})


def find_network(
    data: PathLike, method: str, parameters: Mapping[str, Any], network: PathLike
) -> None:
    options = without_fingerprints(parameters)
    samples = TwoClassData.load(data).screened(options.pop("top"))
    fit_network(samples, method, **options).write(network, parameters)


def export_edges(network: PathLike, files: Sequence[PathLike]) -> None:
    write_edges(Network.read(network).edges, Path(files[0]).parent)


def tabulate_splits(
    runs: Sequence[PathLike], description: Mapping[str, Any], table: PathLike
) -> None:
    frames = [read_results(path) for path in runs]
    splits, positive = pd.concat(frames), frames[0].attrs["parameters"]["positive_class"]
    parameters = {**description, "positive_class": positive, "seconds": fit_seconds(splits)}
    parameters["reversed"] = reversed_splits(splits)
    write_results(classification_table(splits, description["name"]), table, parameters)


def tabulate_networks(
    networks: Sequence[PathLike],
    published: Sequence[PathLike],
    description: Mapping[str, Any],
    table: PathLike,
) -> None:
    """``published`` has the file of the paper's figures, if the data are the paper's."""
    found = read_networks(networks)
    figures = network_table(found, next(iter(published), None))
    write_results(figures, table, {**description, **network_parameters(found)})
