"""When a path of penalties is clearly past the minimum of its criterion."""

import numpy as np

from loreg.solvers.jit import kernel

# In terms of the penalty, not of steps, so that a finer grid does not stop sooner.
PATIENCE_RATIO = 2.0


@kernel
def past_minimum(alphas: np.ndarray, criteria: np.ndarray) -> bool:
    """``criteria`` belong to the first few of the descending ``alphas``."""
    last = len(criteria) - 1
    best = 0
    for step in range(last + 1):
        if criteria[step] <= criteria[best]:  # the latest tie, so a flat start never stops a path
            best = step
    return (
        last - best >= 2
        and alphas[last] * PATIENCE_RATIO <= alphas[best]
        and (criteria[last] >= criteria[last - 1])
    )
