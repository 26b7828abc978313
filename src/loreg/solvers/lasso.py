"""One Lasso problem, by coordinate descent on an active block of the Gram matrix."""

import numpy as np

from loreg.solvers import simd
from loreg.solvers.jit import inline_kernel, kernel

LANES = simd.DOUBLE_LANES
# A problem is given up after about this many multiplications, which take well under a second.
MOST_WORK = 1e9


@inline_kernel
def _descend(
    block: np.ndarray,
    gradient: np.ndarray,
    beta: np.ndarray,
    inverse_diagonal: np.ndarray,
    slack: np.ndarray,
    alpha: float,
    most_passes: int,
) -> int:
    """Cycle until no coordinate is further than its ``slack`` from optimal; count the passes."""
    stride = len(gradient)
    for passes in range(1, most_passes + 1):
        settled = True
        for position in range(len(beta)):
            at = np.uint64(position)  # unsigned indices skip the test for negative ones
            free = beta[at] + gradient[at] * inverse_diagonal[at]
            threshold = alpha * inverse_diagonal[at]
            shrunk = free - min(max(free, -threshold), threshold)
            step = shrunk - beta[at]
            if step != 0:
                beta[at] = shrunk
                settled &= abs(step) <= slack[at] * inverse_diagonal[at]
                steps = simd.broadcast(step)
                for start in range(0, stride, LANES):
                    column = simd.load(block, position * stride + start)
                    total = simd.subtract_product(simd.load(gradient, start), steps, column)
                    simd.store(gradient, start, total)
        if settled:
            return passes
    return most_passes + 1


@inline_kernel
def _combine_rows(
    gram: np.ndarray, first: int, rows: np.ndarray, weights: np.ndarray, total: np.ndarray
) -> None:
    """``total = weights @ gram[first:, first:][rows, :len(total)]``, four rows at a time."""
    last = first + len(total)
    total[:] = 0.0
    whole = len(rows) & -4
    for at in range(0, whole, 4):
        a, b = gram[first + rows[at], first:last], gram[first + rows[at + 1], first:last]
        c, d = gram[first + rows[at + 2], first:last], gram[first + rows[at + 3], first:last]
        wa, wb, wc, wd = weights[at], weights[at + 1], weights[at + 2], weights[at + 3]
        for column in range(len(total)):
            total[column] += (wa * a[column] + wb * b[column]) + (wc * c[column] + wd * d[column])
    for at in range(whole, len(rows)):
        a, wa = gram[first + rows[at], first:last], weights[at]
        for column in range(len(total)):
            total[column] += wa * a[column]


@kernel
def solve_lasso(
    gram: np.ndarray,
    first: int,
    target: np.ndarray,
    excluded: int,
    alpha: float,
    tolerance: float,
    scale: np.ndarray,
    beta: np.ndarray,
    fitted: np.ndarray,
) -> bool:
    """Minimize ``b'Gb / 2 - target'b + alpha |b|_1`` with ``b[excluded] = 0``; tell if converged.

    G is the diagonal block of ``gram`` that starts at ``first``. ``beta`` is the starting point
    and the result, and ``fitted`` becomes ``G beta``. Coordinate k is optimal when its
    subgradient is within ``tolerance * scale[k]`` of zero.
    """
    active = np.empty(len(beta) + 1, dtype=np.uint32)
    size = 0
    for variable in range(len(beta)):
        active[size] = variable
        size += beta[variable] != 0

    work = MOST_WORK
    while True:
        stride = (size + LANES - 1) & -LANES
        space = np.zeros((size + 4, stride))
        block, gradient = space.ravel(), space[size]
        values, inverse_diagonal, slack = space[-3, :size], space[-2], space[-1]
        for position in range(size):
            values[position] = beta[active[position]]
        for position in range(size):
            variable = active[position]
            row, gathered = gram[first + variable, first:], space[position]
            residual = target[variable]
            for other in range(size):
                gathered[other] = row[active[other]]
                residual -= gathered[other] * values[other]
            gradient[position] = residual
            inverse_diagonal[position] = 1 / row[variable]
            slack[position] = tolerance * scale[variable]

        pass_work = (size + 1) * (stride + 64)
        allowed = max(1, int(work / pass_work))
        passes = _descend(block, gradient, values, inverse_diagonal, slack, alpha, allowed)
        work -= passes * pass_work + size * len(beta)

        kept = 0
        for position in range(size):
            beta[active[position]] = values[position]
            active[kept], values[kept] = active[position], values[position]
            kept += values[position] != 0
        _combine_rows(gram, first, active[:kept], values, fitted)
        if passes > allowed:
            return False

        size = kept
        for variable in range(len(beta)):
            violated = (
                abs(target[variable] - fitted[variable]) > alpha + tolerance * scale[variable]
            )
            if violated & (beta[variable] == 0) & (variable != excluded):
                active[size] = variable
                size += 1
        if size == kept or work <= 0:
            return size == kept
