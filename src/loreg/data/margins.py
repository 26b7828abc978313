"""The shape of single columns. NaN is a missing value."""

import warnings

import numpy as np
from scipy import special, stats

# The tests of shape are undefined for fewer values.
FEWEST_FOR_SHAPE = 8
# Above this share of one value, a column is called mostly zero, or mostly that value.
MOSTLY_TIED = 0.75


def normal_scores(values: np.ndarray) -> np.ndarray:
    """``Phi^-1(rank / (count + 1))``, where tied values share their mean rank."""
    missing = np.isnan(values)
    scores = stats.rankdata(np.where(missing, np.inf, values), axis=0)
    scores[missing] = np.nan
    scores /= len(values) - missing.sum(axis=0) + 1
    return special.ndtri(scores, out=scores)


def unit_columns(values: np.ndarray) -> np.ndarray:
    """Centred columns scaled to a mean square of 1, with zero for what is missing."""
    filled = np.where(np.isnan(values), 0.0, values)
    scale = np.sqrt(np.einsum("ij,ij->j", filled, filled) / len(filled))
    filled /= np.where(scale > 0, scale, 1.0)
    return filled


def non_normal_columns(values: np.ndarray, level: float) -> np.ndarray:
    """Which columns are skewed or heavy-tailed, at a false discovery rate."""
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    if (counts < len(values)).any():
        values = np.sort(values, axis=0)  # which puts NaN last
    p_values = np.ones((2, values.shape[1]))
    # scipy would omit NaN one column at a time.
    for count in np.unique(counts[counts >= FEWEST_FOR_SHAPE]):
        alike = counts == count
        tested = values[:count] if alike.all() else values[:count, alike]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that small samples make the tests rough
            p_values[0, alike] = stats.skewtest(tested).pvalue
            p_values[1, alike] = stats.kurtosistest(tested, alternative="greater").pvalue
    adjusted = stats.false_discovery_control(np.nan_to_num(p_values, nan=1.0), axis=None)
    return (adjusted.reshape(2, -1) <= level).any(axis=0)


def most_common_share(values: np.ndarray) -> np.ndarray:
    """The share of each column that equals its median, which is exact for shares above a half."""
    present = ~np.isnan(values)
    median = np.median(values, axis=0) if present.all() else np.nanmedian(values, axis=0)
    return (values == median).sum(axis=0) / present.sum(axis=0)
