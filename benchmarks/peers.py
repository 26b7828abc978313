"""Nodewise Loreg beside other ways to a graph: band, n = p = 400, one thread."""

import warnings

import numpy as np
import pyhuge
from abess import LinearRegression
from sklearn.covariance import GraphicalLassoCV

from benchmarks.timing import band_sample, interleaved, mcc, show
from loreg import NodewiseLoreg


def nodewise_abess(data: np.ndarray) -> np.ndarray:
    p = data.shape[1]
    selected = np.zeros((p, p), dtype=bool)
    for node in range(p):
        others = np.delete(np.arange(p), node)
        model = LinearRegression(support_size=range(21), ic_type="gic", thread=1)
        selected[others, node] = model.fit(data[:, others], data[:, node]).coef_ != 0
    return selected & selected.T


def huge_with_ric(data: np.ndarray) -> np.ndarray:
    path = pyhuge.huge(data, method="mb", verbose=False)
    return pyhuge.huge_select(path, criterion="ric", verbose=False).refit


def main() -> None:
    data, truth = band_sample(400, 400)
    fits = {
        "NodewiseLoreg": lambda: NodewiseLoreg(max_size=20).fit(data).sparse_precision_,
        "pyhuge, neighbourhood selection with RIC": lambda: huge_with_ric(data),
        "abess, node by node": lambda: nodewise_abess(data),
        "GraphicalLassoCV": lambda: GraphicalLassoCV().fit(data).precision_,
    }
    ours = next(iter(fits))
    graphs, rows = {}, []

    def keeping_graph(name: str):
        return lambda: graphs.update({name: fits[name]()})

    warnings.simplefilter("ignore")
    for peer, rounds in zip(list(fits)[1:], (21, 7, 1), strict=True):
        fits[ours]()
        runs = {name: keeping_graph(name) for name in (ours, peer)}
        seconds = interleaved(runs, rounds, warm_up=rounds > 1)
        rows.append(
            {
                "Peer": peer,
                "Peer seconds": seconds[peer],
                "Loreg seconds": seconds[ours],
                "Ratio": seconds[peer] / seconds[ours],
                "Peer MCC": mcc(graphs[peer], truth),
                "Loreg MCC": mcc(graphs[ours], truth),
            }
        )
    show("Peers, n = p = 400, one thread", rows)
