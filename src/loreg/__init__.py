"""Sparse Gaussian graphical models. The names in ``__all__`` are public; the rest is internal."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `loreg --help` and the workflow's small jobs start quickly.
_HOMES = {
    "CLIME": "estimators.clime",
    "GLasso": "estimators.glasso",
    "JointLoreg": "estimators.joint",
    "LoregWarning": "exceptions",
    "NodewiseLasso": "estimators.lasso",
    "NodewiseLoreg": "estimators.loreg",
    "PrecisionLDA": "estimators.lda",
    "adaptz": "inference.adaptz",
    "nonparanormal": "estimators.nonparanormal",
    "plot_network": "report.network",
    "read_results": "study.results",
    "read_table": "datasets.tables",
    "to_networkx": "report.network",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'loreg' has no attribute {name!r}")
    return getattr(import_module(f"loreg.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
