"""A method to start from. The study needs only ``fit(X)``, which sets ``precision_``."""

import numpy as np


class Threshold:
    """The inverse covariance, without the entries whose partial correlation is at most ``cut``.

    A class that takes ``assume_centered`` is told when the data's mean is zero, as loreg's are.
    """

    def __init__(self, cut=0.2, assume_centered=False):
        self.cut = cut
        self.assume_centered = assume_centered

    def fit(self, X):
        rows = np.asarray(X)
        if not self.assume_centered:
            rows = rows - rows.mean(axis=0)
        inverse = np.linalg.inv(rows.T @ rows / len(rows))
        scale = np.sqrt(inverse.diagonal())
        is_kept = np.abs(inverse) > self.cut * np.outer(scale, scale)
        # It must be symmetric. Each entry that is not zero counts as an edge.
        self.precision_ = inverse * is_kept
        return self
