"""The rank-based transform to Gaussian margins."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from loreg.estimators.validation import check_shape, numeric_matrix


def nonparanormal(X: Any) -> np.ndarray | pd.DataFrame:
    """Replace each column by its normal scores, ``Phi^-1(rank / (n + 1))``.

    The result is the same for any increasing transform of a column, so skewness and outliers no
    longer matter. Tied values share their mean rank.

    Parameters
    ----------
    X : array or DataFrame of shape (n_samples, n_features)

    Returns
    -------
    An array, or a DataFrame with the labels of X.
    """
    values, _ = numeric_matrix(X)
    check_shape(values)  # a covariance matrix is no longer recognizable once it is ranked
    scores = special.ndtri(stats.rankdata(values, axis=0) / (len(values) + 1))
    if isinstance(X, pd.DataFrame):
        return pd.DataFrame(scores, index=X.index, columns=X.columns)
    return scores
