"""One CLIME column's linear program, and the primal and dual solutions of a basis.

Column j minimizes ``|b|_1`` subject to ``|r|_inf <= penalty``, with residuals ``r = e_j - A b``.
Its dual has multipliers y, with scores ``A y`` between -1 and 1. At the optimum, a non-zero
coefficient has its sign as its score, and a non-zero multiplier has the sign of a tight residual.
``signs`` holds those signs for each variable, and zero for the others.

Tied data make pivots degenerate. So the terms of ``|b|_1`` get costs that differ slightly from 1,
and bound the scores in its place: then every pivot raises the dual objective, and none can cycle.
"""

from typing import NamedTuple

import numpy as np

from loreg.solvers.clime.basis import Basis, aligned_rows, combine_rows, solve_dual, solve_primal
from loreg.solvers.runtime.jit import inline_kernel, kernel

# The most that a cost differs from 1, which also bounds the relative error of the objective.
PERTURBATION = 5e-8
# Solutions whose equations hold this well gain nothing from refinement.
ROUNDING = 1e-13


class Problem(NamedTuple):
    matrix: np.ndarray  # symmetric, in aligned rows
    scale: np.ndarray  # roots of its diagonal
    reach: np.ndarray  # its rows' largest magnitudes, which make b and y free of units
    costs: np.ndarray


def make_problem(matrix: np.ndarray) -> Problem:
    p = len(matrix)
    rows = aligned_rows(p, p)
    rows[:, :p], rows[:, p:] = matrix, 0.0
    costs = 1 + PERTURBATION * np.random.default_rng(0).random(p)
    return Problem(rows, np.sqrt(matrix.diagonal()), np.abs(matrix).max(axis=1), costs)


class Point(NamedTuple):
    """The basis's solution, and room for a pivot."""

    residuals: np.ndarray
    multipliers: np.ndarray  # in the order of the tight constraints
    scores: np.ndarray
    multiplier_rates: np.ndarray
    score_rates: np.ndarray
    limits: np.ndarray  # the size at which each score blocks the dual solution
    sizes: np.ndarray  # of the scores
    size_bits: np.ndarray  # the same memory as integers, whose maximum vectorizes
    violated: np.ndarray


@kernel
def empty_point(p: int) -> Point:
    rows, sizes = aligned_rows(6, p + 1), np.empty(p)
    rows[:] = 0.0
    return Point(
        rows[0], rows[1], rows[2], rows[3], rows[4], rows[5],
        sizes, sizes.view(np.int64), np.empty(p, np.int64),
    )  # fmt: skip


@inline_kernel
def recompute_primal(
    problem: Problem,
    basis: Basis,
    k: int,
    point: Point,
    signs: np.ndarray,
    node: int,
    penalty: float,
    refine: bool,
) -> float:
    """Find the coefficients and all residuals. Returns the error of the tight ones."""
    p, residuals, error = len(problem.scale), point.residuals, 0.0
    for row in range(k):
        constraint = basis.tight[row]
        basis.weights[row] = (constraint == node) - penalty * signs[p + constraint]
    basis.values[:k] = 0.0
    for _ in range(1 + refine):
        solve_primal(basis, k, k)
        for position in range(k):
            basis.values[position] += basis.column[position]
            basis.weights[position] = -basis.values[position]
        combine_rows(problem.matrix, basis.members, basis.weights, k, p, residuals)
        residuals[node] += 1.0
        squared_error = 0.0
        for row in range(k):
            constraint = basis.tight[row]
            basis.weights[row] = residuals[constraint] - penalty * signs[p + constraint]
            squared_error += basis.weights[row] ** 2
        error = np.sqrt(squared_error)
        if error < ROUNDING:
            break
    return error


@inline_kernel
def recompute_dual(
    problem: Problem, basis: Basis, k: int, point: Point, signs: np.ndarray
) -> float:
    """Replace the updated dual solution by the basis's own. Returns its worst violation."""
    p, multipliers, scores = len(problem.scale), point.multipliers, point.scores
    multipliers[:k] = 0.0
    for position in range(k):
        index = basis.members[position]
        basis.weights[position] = signs[index] * problem.costs[index]
    for _ in range(2):  # a solve, and its refinement
        solve_dual(basis.inverse, basis.weights, k, basis.column)
        for row in range(k):
            multipliers[row] += basis.column[row]
        combine_rows(problem.matrix, basis.tight, multipliers, k, p, scores)
        squared_error = 0.0
        for position in range(k):
            index = basis.members[position]
            basis.weights[position] = signs[index] * problem.costs[index] - scores[index]
            squared_error += basis.weights[position] ** 2
        if squared_error < ROUNDING**2:
            break
    largest = 0
    for index in range(p):
        point.sizes[index] = abs(scores[index])
    for index in range(p):  # a NaN's bits come after those of every number
        largest = max(largest, point.size_bits[index])
    point.size_bits[0] = largest
    worst = max(point.sizes[0] - 1.0, 0.0) if point.sizes[0] < np.inf else np.inf
    for row in range(k):
        index = basis.tight[row]
        worst = max(worst, -signs[p + index] * multipliers[row] * problem.reach[index])
        index = basis.members[row]
        worst = max(worst, abs(scores[index] - signs[index]))
    return worst
