"""Telling counts and shares of a total from other columns. NaN is a missing value."""

import numpy as np

from loreg import tuning
from loreg.data.collinearity import SPARE_ROWS
from loreg.data.lost_rank import LARGEST_LOST_VARIANCE
from loreg.data.rare_columns import rare_columns
from loreg.data.suspect_columns import FEWEST_COLUMNS
from loreg.data.ties import MOST_TIED

# The log-ratios of two parts mirror each other.
FEWEST_PARTS = 3
# Answers and percentages end here, and counts of reads do not.
LARGEST_ANSWER = 100
# The sd of the log depth from which counts draw a hint.
UNEQUAL_DEPTH = 0.2
# A measured column has fractions in more of its values. Estimated counts can have them in few.
FRACTION_SHARE = 0.25
# The depth's sd must be so many times a column's, on the log scale, to rule out a count.
STEADIER = 1.5
# The most columns that are tried outside a set with equal totals.
MOST_FOREIGN = 100


def has_equal_totals(values: np.ndarray) -> bool:
    """Whether all rows, which must have no gaps, have the same sum up to rounding."""
    return _is_rounding(values.sum(axis=1), values.var(axis=0))


def _is_rounding(totals: np.ndarray, variances: np.ndarray) -> bool:
    """By the median, as a total can also vary little because a few columns mirror each other."""
    varying = variances[variances > 0]
    return bool(len(varying) and totals.var() <= LARGEST_LOST_VARIANCE * np.median(varying))


def has_unequal_depths(values: np.ndarray) -> bool:
    """Whether the values are overdispersed counts that rise and fall together."""
    if np.nanmin(values) < 0 or np.nanmax(values) <= LARGEST_ANSWER or _fractions(values).any():
        return False
    counts = values[:, ~rare_columns(values)]
    is_overdispersed = np.nanvar(counts, axis=0) > 2 * np.nanmean(counts, axis=0)
    if is_overdispersed.sum() < max(counts.shape[1] / 2, 2 * FEWEST_COLUMNS):
        return False
    logs = np.log1p(counts[:, is_overdispersed])
    logs = np.nan_to_num(logs - np.nanmean(logs, axis=0))
    # What the columns' two halves share is the depth, and not the noise of either.
    first, second = (half.mean(axis=1) for half in np.array_split(logs, 2, axis=1))
    shared = np.mean(first * second)
    chance = tuning.NOISE_ERRORS * first.std() * second.std() / np.sqrt(len(logs))
    return bool(shared > UNEQUAL_DEPTH**2 + chance)


def foreign_columns(values: np.ndarray) -> np.ndarray:
    """A mask of the columns that plainly are no parts of the composition that most form."""
    foreign = np.zeros(values.shape[1], dtype=bool)
    if len(values) < SPARE_ROWS or not (values > 0).any() or (values < 0).any():
        return foreign
    # Where the totals are equal, they leave no doubt.
    if (outside := _outside_equal_totals(np.nan_to_num(values))) is not None:
        return outside
    foreign = _fractions_among_counts(values)
    foreign[~foreign] = _steadier_than_depth(values[:, ~foreign])
    return foreign


def _fractions(values: np.ndarray) -> np.ndarray:
    return values > np.floor(values)


def _outside_equal_totals(values: np.ndarray) -> np.ndarray | None:
    """The few columns without which all rows have the same sum, or None if there are none."""
    centred = values - values.mean(axis=0)
    variances, totals = centred.var(axis=0), centred.sum(axis=1)
    signs = np.ones(len(variances))
    # Each step takes out, or puts back, the column that steadies the totals most.
    for _ in range(min(len(variances) // 2, MOST_FOREIGN) + 1):
        if _is_rounding(totals, variances[signs > 0]):
            return signs < 0
        gains = 2 * signs * (totals @ centred) / len(totals) - variances
        if gains[best := gains.argmax()] <= 0:
            break
        totals = totals - signs[best] * centred[:, best]
        signs[best] *= -1
    return None


def _fractions_among_counts(values: np.ndarray) -> np.ndarray:
    present, fractions = (values > 0).sum(axis=0), _fractions(values).sum(axis=0)
    measured = fractions > FRACTION_SHARE * present
    are_estimates = np.count_nonzero(fractions[~measured]) >= FEWEST_COLUMNS
    return measured & (2 * measured.sum() < np.count_nonzero(present) and not are_estimates)


def _steadier_than_depth(values: np.ndarray) -> np.ndarray:
    """A count varies at least as much as the depth does, since it is proportional to it."""
    values = values[(values > 0).any(axis=1)]
    logs = np.log(np.where(values == 0, values[values > 0].min() / 2, values))
    # One large column sways the total, and the number of zeros sways the mean of the logs.
    depth = min(np.log(np.nansum(values, axis=1)).std(), np.nanmean(logs, axis=1).std())
    margin = max(STEADIER, np.exp(tuning.CLEAR_ERRORS / np.sqrt(len(values))))
    # Zeros, or what was put in their place, keep a rare count steady.
    has_floor = (values == np.nanmin(values, axis=0)).mean(axis=0) > MOST_TIED
    return ~has_floor & (margin * np.nanstd(logs, axis=0) < depth)
