"""The two ratio tests of CLIME's parametric dual simplex.

Column j minimizes ``|b|_1`` subject to ``|r|_inf <= penalty``, with residuals ``r = e_j - A b``.
Its dual has multipliers y, with scores ``A y`` between -1 and 1. At the optimum, a non-zero
coefficient has its sign as its score, and a non-zero multiplier has the sign of a tight residual.

Variable i is coefficient i, and variable p + i is the slack of constraint i. ``signs`` holds, in
that order, the signs of the support and of the tight residuals, and zero elsewhere.

Tied data make pivots degenerate. So the terms of ``|b|_1`` get costs that differ slightly from 1,
and bound the scores in its place: then every pivot raises the dual objective, and none can cycle.
"""

from typing import NamedTuple

import numpy as np

from loreg.solvers.clime_basis import Basis, aligned_rows, combine_rows, solve_dual, solve_primal
from loreg.solvers.jit import inline_kernel, kernel

# Residuals and scores have no units. They may pass a bound by this much.
LEEWAY = 1e-9
# Of variables that are at their bounds already, this makes the fastest one block first.
LEAST_ROOM = 1e-14
# The most that a cost differs from 1, which also bounds the relative error of the objective.
PERTURBATION = 5e-8
# Rates this small, relative to the sum of the multipliers' rates, are rounding and never pivots.
MULTIPLIER_NOISE = 1e-10
SCORE_NOISE = 1e-12
NO_VARIABLE = -1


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
    """The solution at the penalty reached so far, and where the next step leads."""

    coefficients: np.ndarray
    residuals: np.ndarray
    multipliers: np.ndarray
    scores: np.ndarray
    goal_coefficients: np.ndarray  # in the order of the support
    goal_residuals: np.ndarray
    multiplier_rates: np.ndarray  # in the order of the tight constraints
    score_rates: np.ndarray
    steps: np.ndarray  # how far each variable lets the step go
    step_bits: np.ndarray  # the same memory as integers, whose minimum vectorizes


@kernel
def empty_point(p: int) -> Point:
    rows, steps = aligned_rows(8, p + 1), np.empty(2 * p)
    return Point(
        rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7],
        steps, steps.view(np.int64),
    )  # fmt: skip


@inline_kernel
def _first_to_block(point: Point) -> int:
    bits = point.step_bits
    smallest, first = bits[0], len(bits) - 1
    for variable in range(len(bits)):
        smallest = min(smallest, bits[variable])
    for variable in range(len(bits)):
        first = min(first, variable if bits[variable] == smallest else len(bits))
    return first if point.steps[first] < np.inf else NO_VARIABLE


@kernel
def aim(
    problem: Problem,
    basis: Basis,
    k: int,
    point: Point,
    signs: np.ndarray,
    node: int,
    goal: float,
    refine: bool,
) -> float:
    """Find this basis's solution at penalty ``goal``. Returns the error of its tight residuals."""
    p, coefficients, residuals = len(problem.scale), point.goal_coefficients, point.goal_residuals
    for row in range(k):
        constraint = basis.tight[row]
        basis.weights[row] = (constraint == node) - goal * signs[p + constraint]
    coefficients[:k] = 0.0
    for _ in range(1 + refine):
        solve_primal(basis, k, basis.column)
        for position in range(k):
            coefficients[position] += basis.column[position]
            basis.weights[position] = -coefficients[position]
        combine_rows(problem.matrix, basis.support, basis.weights, k, p, residuals)
        residuals[node] += 1.0
        squared_error = 0.0
        for row in range(k):
            constraint = basis.tight[row]
            basis.weights[row] = residuals[constraint] - goal * signs[p + constraint]
            squared_error += basis.weights[row] ** 2
    return np.sqrt(squared_error)


@inline_kernel
def move_primal(basis: Basis, k: int, point: Point, p: int, share: float) -> None:
    for position in range(k):
        index = basis.support[position]
        change = point.goal_coefficients[position] - point.coefficients[index]
        point.coefficients[index] += share * change
    residuals, goals = point.residuals, point.goal_residuals
    for index in range(p):
        residuals[index] += share * (goals[index] - residuals[index])


@inline_kernel
def leaving_variable(
    problem: Problem,
    basis: Basis,
    k: int,
    point: Point,
    signs: np.ndarray,
    penalty: float,
    goal: float,
    error: float,
) -> int:
    """The first to reach its bound on the way to ``goal``; its step is a share of that way."""
    p, negligible = len(problem.scale), LEEWAY + min(error, 10 * LEEWAY)
    steps, slack_steps, tight_signs = point.steps[:p], point.steps[p:], signs[p:]
    steps[:] = np.inf
    for position in range(k):
        index = basis.support[position]
        unit = signs[index] * problem.reach[index]
        room = max(unit * point.coefficients[index], LEAST_ROOM)
        excess = -unit * point.goal_coefficients[position]
        steps[index] = room / (room + excess) if excess > negligible else np.inf
    residuals, goals = point.residuals, point.goal_residuals
    for index in range(p):
        room = max(penalty - np.copysign(1.0, goals[index]) * residuals[index], LEAST_ROOM)
        excess = abs(goals[index]) - goal
        blocks = (excess > negligible) & (tight_signs[index] == 0)
        slack_steps[index] = room / (room + excess) if blocks else np.inf
    return _first_to_block(point)


@inline_kernel
def entering_variable(
    problem: Problem,
    basis: Basis,
    k: int,
    point: Point,
    signs: np.ndarray,
    position: int,
    sign: float,
) -> int:
    """Move the dual solution off the leaving variable until another blocks it, and return that.

    The leaving variable is at ``position`` of the support, and had ``sign``. If nothing blocks,
    the dual is unbounded, so no smaller penalty is feasible.
    """
    p, scale = len(problem.scale), problem.scale
    rates, scores, score_rates = point.multiplier_rates, point.scores, point.score_rates
    costs, total = problem.costs, 0.0
    for row in range(k):
        rates[row] = -sign * basis.inverse[row, position]
        total += abs(rates[row]) * scale[basis.tight[row]]
    combine_rows(problem.matrix, basis.tight, rates, k, p, score_rates)

    steps, slack_steps = point.steps[:p], point.steps[p:]
    for index in range(p):
        room = costs[index] - np.copysign(1.0, score_rates[index]) * scores[index]
        rate = abs(score_rates[index])
        blocks = (rate > SCORE_NOISE * total * scale[index]) & (signs[index] == 0)
        steps[index] = max(room, LEAST_ROOM) / rate if blocks else np.inf
    slack_steps[:] = np.inf
    for row in range(k):
        index = basis.tight[row]
        side, reach = signs[p + index], problem.reach[index]
        room, rate = side * reach * point.multipliers[index], -side * rates[row]
        if rate * scale[index] > MULTIPLIER_NOISE * total:
            slack_steps[index] = max(room, LEAST_ROOM) / (reach * rate)

    entering = _first_to_block(point)
    if entering != NO_VARIABLE:
        step = point.steps[entering]
        for row in range(k):
            point.multipliers[basis.tight[row]] += step * rates[row]
        for index in range(p):
            scores[index] += step * score_rates[index]
    return entering


@kernel
def recompute_dual(
    problem: Problem, basis: Basis, k: int, point: Point, signs: np.ndarray
) -> float:
    """Replace the updated dual solution by the basis's own. Returns its worst violation."""
    p, multipliers = len(problem.scale), point.multiplier_rates
    multipliers[:k] = point.scores[:] = 0.0
    for _ in range(2):  # a solve, and its refinement
        for position in range(k):
            index = basis.support[position]
            basis.weights[position] = signs[index] * problem.costs[index] - point.scores[index]
        solve_dual(basis.inverse, basis.weights, k, basis.column)
        for row in range(k):
            multipliers[row] += basis.column[row]
        combine_rows(problem.matrix, basis.tight, multipliers, k, p, point.scores)
    worst = 0.0
    for row in range(k):
        index = basis.tight[row]
        point.multipliers[index] = multipliers[row]
        worst = max(worst, -signs[p + index] * multipliers[row] * problem.reach[index])
        index = basis.support[row]
        worst = max(worst, abs(point.scores[index] - signs[index]))
    for index in range(p):
        worst = max(worst, abs(point.scores[index]) - 1.0)
    return worst
