"""Sparse Gaussian graphical models. The names in ``__all__`` are public; the rest is internal."""

import lazy_loader

__version__ = "0.4.0"

# The names in __init__.pyi are imported on first use, so that `loreg --help` and the workflow's
# small jobs start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
