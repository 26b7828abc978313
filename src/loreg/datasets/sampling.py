"""Distributions, and random streams that depend on nothing but their names."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loreg.datasets import departures
from loreg.datasets.graphs import Truth

Sampler = Callable[[Truth, int, np.random.Generator], np.ndarray]


@dataclass(frozen=True)
class Distribution:
    """How to draw n rows, and which parts of the truth can be estimated from them.

    The true graph is always that of the precision matrix which the rows were made from.
    """

    label: str
    sample: Sampler
    truth: str
    # Of the independent noise that the covariance's root mixes. Only for data made in that way
    # are the true variances, and so the normality figures, known.
    excess_kurtosis: float | None = None
    variance_estimator: str = "gaussian"
    has_zero_mean: bool = True
    keeps_precision: bool = True
    keeps_partial_correlations: bool = True

    @property
    def has_true_variances(self) -> bool:
        return self.excess_kurtosis is not None


def _gaussian(truth: Truth, n: int, rng: np.random.Generator) -> np.ndarray:
    from loreg.solvers.noise import standard_normal  # planning the workflow needs no numba

    return truth.correlate(standard_normal(rng, (n, len(truth.precision))))


def _uniform(truth: Truth, n: int, rng: np.random.Generator) -> np.ndarray:
    return truth.correlate(rng.uniform(-(3**0.5), 3**0.5, (n, len(truth.precision))))


def _departing(change: departures.Departure) -> Sampler:
    def sample(truth: Truth, n: int, rng: np.random.Generator) -> np.ndarray:
        deviations = np.sqrt(truth.covariance.diagonal())
        return change(_gaussian(truth, n, rng) / deviations, rng) * deviations

    return sample


def _with_margins(change: departures.Departure) -> Sampler:
    def sample(truth: Truth, n: int, rng: np.random.Generator) -> np.ndarray:
        return change(_gaussian(truth, n, rng) / np.sqrt(truth.covariance.diagonal()), rng)

    return sample


_INVERSE_COVARIANCE = "the inverse covariance of a row"
_LATENT_GRAPH = "the graph of the Gaussian variables before they were cut into levels"

DISTRIBUTIONS = {
    "gaussian": Distribution("Gaussian", _gaussian, _INVERSE_COVARIANCE, excess_kurtosis=0.0),
    "subgaussian": Distribution(
        "Sub-Gaussian",
        _uniform,
        _INVERSE_COVARIANCE,
        excess_kurtosis=-1.2,
        variance_estimator="general",
    ),
    "t": Distribution("Multivariate t", _departing(departures.heavy_tails), _INVERSE_COVARIANCE),
    "outliers": Distribution(
        "Outlying-row", _departing(departures.outlying_rows), "the precision of the other rows"
    ),
    "autocorrelated": Distribution(
        "Autocorrelated", _departing(departures.autocorrelated_rows), _INVERSE_COVARIANCE
    ),
    "random_walk": Distribution(
        "Random-walk",
        _departing(departures.random_walks),
        "the partial correlations of the steps",
        has_zero_mean=False,
        keeps_precision=False,
    ),
    "batches": Distribution(
        "Two-batch", _departing(departures.two_batches), "the precision within a batch"
    ),
    "lognormal": Distribution(
        "Log-normal",
        _with_margins(departures.lognormal_margins),
        "the partial correlations of the logarithms",
        has_zero_mean=False,
        keeps_precision=False,
    ),
    "heavy_margins": Distribution(
        "Heavy-margin",
        _with_margins(departures.heavy_margins),
        "the partial correlations of the Gaussian variables before they were stretched",
        keeps_precision=False,
    ),
    "ordinal": Distribution(
        "Ordinal",
        _with_margins(departures.ordinal_levels),
        _LATENT_GRAPH,
        has_zero_mean=False,
        keeps_precision=False,
        keeps_partial_correlations=False,
    ),
    "counts": Distribution(
        "Sparse-count",
        _with_margins(departures.sparse_counts),
        _LATENT_GRAPH,
        has_zero_mean=False,
        keeps_precision=False,
        keeps_partial_correlations=False,
    ),
}


def named_rng(*names: str | int) -> np.random.Generator:
    digest = hashlib.sha256(json.dumps(names).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
