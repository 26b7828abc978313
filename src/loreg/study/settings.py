"""A cell of the simulation grid, and the data that belong to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loreg.datasets.graphs import GRAPHS, Truth, precision_from_edges
from loreg.datasets.sampling import DISTRIBUTIONS, named_rng

SETTING_COLUMNS = ["distribution", "graph", "n", "p"]


@dataclass(frozen=True)
class Setting:
    """``edge_file`` fixes the graph (0-based columns i, j); otherwise it comes from the seed."""

    distribution: str
    graph: str
    n: int
    p: int
    seed: int
    edge_file: str | None = None

    @cached_property
    def truth(self) -> Truth:
        if self.edge_file is None:
            rng = named_rng("graph", self.seed, self.graph, self.p)
            return Truth(GRAPHS[self.graph](self.p, rng))
        edges = np.loadtxt(self.edge_file, delimiter=",", skiprows=1, dtype=int, ndmin=2)
        return Truth(precision_from_edges(self.p, edges[:, 0], edges[:, 1]))

    @property
    def labels(self) -> dict[str, str | int]:
        return {column: getattr(self, column) for column in SETTING_COLUMNS}

    def sample(self, replicate: int) -> np.ndarray:
        rng = named_rng("sample", self.seed, *self.labels.values(), replicate)
        return DISTRIBUTIONS[self.distribution].sample(self.truth, self.n, rng)
