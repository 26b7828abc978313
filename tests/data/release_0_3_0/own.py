"""A user's code for the config beside it. Never change it."""

import numpy as np


class Ridge:
    def __init__(self, ridge=0.1):
        self.ridge = ridge

    def fit(self, X):
        self.precision_ = np.linalg.inv(np.cov(X, rowvar=False) + self.ridge * np.eye(X.shape[1]))


class Centred:
    def __init__(self, assume_centered=False):
        self.assume_centered = assume_centered

    def fit(self, X):
        rows = X if self.assume_centered else X - X.mean(axis=0)
        self.precision_ = np.linalg.inv(rows.T @ rows / len(rows))


def laplace(covariance, n, rng, scale):
    rows = rng.multivariate_normal(np.zeros(len(covariance)), covariance, n, method="cholesky")
    return rows * np.sqrt(rng.exponential(scale, size=(n, 1)))


def trace_gap(estimate, truth, power):
    return abs(np.trace(estimate) - np.trace(truth)) ** power
