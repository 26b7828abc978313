"""Distributions, and random streams that depend on nothing but their names."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loreg.datasets.graphs import Truth


@dataclass(frozen=True)
class Distribution:
    """Independent unit-variance noise, which the covariance's symmetric root then mixes."""

    label: str
    noise: Callable[[np.random.Generator, tuple[int, int]], np.ndarray]
    excess_kurtosis: float
    variance_estimator: str

    def sample(self, truth: Truth, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.noise(rng, (n, len(truth.precision))) @ truth.covariance_root


DISTRIBUTIONS = {
    "gaussian": Distribution(
        "Gaussian", lambda rng, shape: rng.standard_normal(shape), 0.0, "gaussian"
    ),
    "subgaussian": Distribution(
        "Sub-Gaussian", lambda rng, shape: rng.uniform(-(3**0.5), 3**0.5, shape), -1.2, "general"
    ),
}


def named_rng(*names: str | int) -> np.random.Generator:
    digest = hashlib.sha256(json.dumps(names).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
