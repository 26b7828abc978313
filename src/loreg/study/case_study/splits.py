"""Which samples are held out for testing."""

import numpy as np
import pandas as pd

from loreg.datasets.sampling import named_rng
from loreg.files import PathLike
from loreg.study.case_study.data import TwoClassData

SAMPLES_PER_TEST_SAMPLE = 6


def held_out(data: TwoClassData, count: int, seed: int, file: PathLike | None = None) -> np.ndarray:
    """A row for each split, true for its test samples.

    The first splits come from ``file`` (columns split and test_sample), the rest from the seed.
    """
    listed = [] if file is None else list(pd.read_csv(file).groupby("split")["test_sample"])
    masks = [np.isin(data.samples, names.tolist()) for _, names in listed[:count]]
    masks += [_stratified(data.positive, seed, split) for split in range(len(masks), count)]
    return np.array(masks)


def _stratified(positive: np.ndarray, seed: int, split: int) -> np.ndarray:
    """A sixth of each class, rounded down as in the paper's 5 of 34 and 16 of 99."""
    rng = named_rng("split", seed, split)
    mask = np.zeros(len(positive), dtype=bool)
    for members in (np.flatnonzero(positive), np.flatnonzero(~positive)):
        size = max(1, len(members) // SAMPLES_PER_TEST_SAMPLE)
        mask[rng.choice(members, size, replace=False)] = True
    return mask
