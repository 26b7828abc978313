"""The basis of one CLIME column, and the linear algebra that keeps its inverse up to date.

A basis has k non-zero coefficients (the support) and k constraints at their bound (the tight
ones). Only the block ``matrix[support, tight]`` is ever inverted. A pivot is one ``exchange``,
preceded by ``grow`` if a constraint becomes tight, and followed by ``shrink`` if one is released.
"""

from typing import NamedTuple

import numpy as np

from loreg.solvers.jit import inline_kernel, kernel, vector_kernel
from loreg.solvers.simd import DOUBLE_LANES, broadcast, load, store, subtract_product

# Rows are padded to a multiple of this, which is the part of a sum that stays in registers.
STRIP = 4 * DOUBLE_LANES


class Basis(NamedTuple):
    """Of each array, the first k entries are in use."""

    support: np.ndarray
    tight: np.ndarray
    inverse: np.ndarray  # a row for each tight constraint, a column for each coefficient
    positions: np.ndarray  # 0, 1, 2, ...
    weights: np.ndarray  # scratch
    column: np.ndarray  # the entering variable's column, in terms of the basis


@kernel
def aligned_rows(count: int, length: int) -> np.ndarray:
    """Uninitialized rows, padded to whole strips, each starting on a cache line."""
    width = -(-length // STRIP) * STRIP
    memory = np.empty(count * width + DOUBLE_LANES)
    start = -np.int64(memory.ctypes.data // 8) % DOUBLE_LANES
    return memory[start : start + count * width].reshape(count, width)


@kernel
def empty_basis(p: int) -> Basis:
    room = p + 1  # a pivot may grow a full basis before shrinking it
    scratch = aligned_rows(2, room)
    return Basis(
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        aligned_rows(room, room),
        np.arange(room),
        scratch[0],
        scratch[1],
    )


@inline_kernel
def place(members: np.ndarray, member: int) -> int:
    position = 0
    while members[position] != member:
        position += 1
    return position


@inline_kernel
def combine_rows(
    matrix: np.ndarray, rows: np.ndarray, weights: np.ndarray, k: int, length: int, out: np.ndarray
) -> None:
    """``out[:length] = weights[:k] @ matrix[rows[:k], :length]``; the padding is overwritten."""
    for start in range(0, length, STRIP):
        first = second = third = fourth = broadcast(0.0)
        for position in range(k):
            row, weight = matrix[rows[position]], broadcast(-weights[position])
            first = subtract_product(first, weight, load(row, start))
            second = subtract_product(second, weight, load(row, start + DOUBLE_LANES))
            third = subtract_product(third, weight, load(row, start + 2 * DOUBLE_LANES))
            fourth = subtract_product(fourth, weight, load(row, start + 3 * DOUBLE_LANES))
        store(out, start, first)
        store(out, start + DOUBLE_LANES, second)
        store(out, start + 2 * DOUBLE_LANES, third)
        store(out, start + 3 * DOUBLE_LANES, fourth)


@inline_kernel
def solve_primal(basis: Basis, k: int, out: np.ndarray) -> None:
    """Coefficients on the support that give ``basis.weights`` at the tight constraints."""
    combine_rows(basis.inverse, basis.positions, basis.weights, k, k, out)


@vector_kernel
def solve_dual(inverse: np.ndarray, values: np.ndarray, k: int, out: np.ndarray) -> None:
    """Multipliers of the tight constraints that give ``values`` on the support."""
    for row in range(k):
        total = 0.0
        for position in range(k):
            total += inverse[row, position] * values[position]
        out[row] = total


@inline_kernel
def grow(basis: Basis, k: int, matrix: np.ndarray, constraint: int) -> None:
    """Add a tight constraint, with its slack variable in position k of the support."""
    for position in range(k):
        basis.weights[position] = -matrix[constraint, basis.support[position]]
    solve_dual(basis.inverse, basis.weights, k, basis.column)
    for row in range(k):
        basis.inverse[row, k] = basis.column[row]
    basis.inverse[k] = 0.0
    basis.inverse[k, k] = 1.0
    basis.tight[k] = constraint


@inline_kernel
def express_coefficient(basis: Basis, k: int, matrix: np.ndarray, coefficient: int) -> None:
    for row in range(k):
        basis.weights[row] = matrix[coefficient, basis.tight[row]]
    solve_primal(basis, k, basis.column)


@inline_kernel
def exchange(basis: Basis, k: int, position: int) -> None:
    """Put the variable behind ``basis.column`` at ``position`` of the support."""
    reciprocal = 1.0 / basis.column[position]
    for index in range(k):
        row = basis.inverse[index]
        factor = row[position] * reciprocal
        factors = broadcast(factor)
        for start in range(0, k, DOUBLE_LANES):
            updated = subtract_product(load(row, start), factors, load(basis.column, start))
            store(row, start, updated)
        row[position] = factor


@inline_kernel
def shrink(basis: Basis, k: int, position: int, constraint: int) -> None:
    """Release a tight constraint, whose slack variable takes ``position`` of the support."""
    inverse, last, released = basis.inverse, k - 1, place(basis.tight, constraint)
    for index in range(k):
        basis.column[index] = inverse[released, index]
    exchange(basis, k, position)
    for index in range(k):
        inverse[released, index] = inverse[last, index]
    for index in range(last):
        inverse[index, position] = inverse[index, last]
    basis.support[position] = basis.support[last]
    basis.tight[released] = basis.tight[last]


@kernel
def factorize(basis: Basis, matrix: np.ndarray, scale: np.ndarray, signs: np.ndarray) -> int:
    """Build the basis that ``signs`` marks, by elimination with scaled pivoting. Returns k.

    A singular block leaves non-finite values in the inverse.
    """
    p, k = len(scale), 0
    for constraint in range(p):
        if signs[p + constraint]:
            basis.tight[k], basis.support[k] = constraint, -1
            basis.inverse[k] = 0.0
            basis.inverse[k, k] = 1.0
            k += 1
    for coefficient in range(p):
        if signs[coefficient]:
            express_coefficient(basis, k, matrix, coefficient)
            chosen, largest = -1, 0.0
            for position in range(k):
                size = abs(basis.column[position]) / scale[basis.tight[position]]
                if basis.support[position] < 0 and (chosen < 0 or size > largest):
                    chosen, largest = position, size
            exchange(basis, k, chosen)
            basis.support[chosen] = coefficient
    return k
