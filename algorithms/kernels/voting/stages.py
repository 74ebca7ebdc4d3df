"""The recursion over the variables. With f = Σ Pⱼ·x^j, the lines along x elect a weighted word for Pⱼ, which has one
variable less. That is decoded and subtracted, for j from the top down.

Level 0 of the tree has the points, and the nodes of level l + 1 are the lines of level l.
"""

import numpy as np

from planecode.algorithms.kernels.jit import Tuple, boolean, borrowing, int32, int64, kernel, reads, void, writes
from planecode.algorithms.kernels.voting.arithmetic import TabledField, add, div, mul, neg
from planecode.algorithms.kernels.voting.lines import (
    COORDINATE,
    FIRST,
    GIVEN,
    ONE,
    RESIDUAL,
    SCALE,
    WEIGHT,
    ZERO,
    State,
    elect,
    next_weight,
    open_line,
    settle,
)

_FIELD = Tuple((reads(int32, 2), int64, int64))
_STATE = Tuple((reads(int64, 2), writes(int32, 2), writes(int32)))
_ALL_TRIALS = np.int64(2**31)


@kernel(void(_FIELD, writes(int64, 2), int64))
def fill_scales(field: TabledField, tree: np.ndarray, points: int) -> None:
    for line in range(points, tree.shape[1] - 1):
        first = tree[FIRST, line]
        stop = tree[FIRST, line + 1]
        for node in range(first, stop):
            product = neg(field, 1)  # the product of all nonzero elements
            if stop - first < field[2]:
                product = 1
                for other in range(first, stop):
                    gap = add(field, tree[COORDINATE, node], neg(field, tree[COORDINATE, other]))
                    product = mul(field, product, gap + (other == node))
            tree[SCALE, node] = div(field, 1, product)


@borrowing
def _open(field: TabledField, state: State, first: int, stop: int, top: int, above: int, most_trials: int) -> None:
    for line in range(first, stop):
        open_line(field, state, line, top, above, most_trials)


@borrowing
def _elect(field: TabledField, state: State, first: int, stop: int, degree: int, has_errors: bool) -> None:
    """Without errors every prediction is right, and equal weights leave one trial for each line."""
    work = state[1]
    for line in range(first, stop):
        work[GIVEN, line], weight = elect(field, state, line, degree)
        work[WEIGHT, line] = weight if has_errors else weight > 0
        work[RESIDUAL, line] = 0


@borrowing
def _settle(field: TabledField, state: State, first: int, stop: int, degree: int) -> None:
    work = state[1]
    for line in range(first, stop):
        settle(field, state, line, degree, add(field, work[GIVEN, line], neg(field, work[RESIDUAL, line])))


@borrowing
def _is_nearest(state: State, line: int, top: int) -> bool:
    """Forney's criterion, which at most one polynomial of degree up to `top` meets."""
    tree, work, _ = state
    correlation = 0
    heaviest = 0
    for node in range(tree[FIRST, line], tree[FIRST, line + 1]):
        correlation += -work[WEIGHT, node] if work[RESIDUAL, node] else work[WEIGHT, node]
        heaviest = max(heaviest, work[WEIGHT, node])
    return correlation > top * heaviest


@borrowing
def _last_line(field: TabledField, state: State, line: int, top: int, found: np.ndarray, at: int) -> bool:
    """Nothing later can correct it, so one trial after the other decodes it alone. The first nearly always does."""
    work = state[1]
    above = ZERO
    while next_weight(state, line, above):
        _open(field, state, line, line + 1, top, above, ONE)
        for degree in range(top, -1, -1):
            _elect(field, state, line, line + 1, degree, np.bool_(True))
            if not work[WEIGHT, line]:
                break
            found[at + top - degree] = work[GIVEN, line]
            _settle(field, state, line, line + 1, degree)
        if work[WEIGHT, line] and _is_nearest(state, line, top):
            return True
        above = next_weight(state, line, above)
    return False


@borrowing
def _stage(
    field: TabledField,
    state: State,
    levels: np.ndarray,
    degree: int,
    exponents: np.ndarray,
    has_errors: bool,
    found: np.ndarray,
    at: int,
) -> int:
    """Finds and subtracts Pⱼ for j = exponents[0]. The other exponents are scratch.

    Its coefficients go to `found` from `at` on. Gives the index after them, or -1.
    """
    last = len(exponents) - 1
    level = 0
    while True:
        while exponents[level] >= 0:
            _elect(field, state, levels[level + 1], levels[level + 2], exponents[level], has_errors)
            degree -= exponents[level]
            level += 1
            exponents[level] = top = min(degree, field[2] - 1)
            if level < last:
                _open(field, state, levels[level + 1], levels[level + 2], top, ZERO, _ALL_TRIALS)
            elif _last_line(field, state, levels[level + 1], top, found, at):
                at = at + top + 1
                exponents[level] = -1
            else:
                return -1
        level -= 1
        _settle(field, state, levels[level + 1], levels[level + 2], exponents[level])
        if level == 0:
            return at
        degree += exponents[level]
        exponents[level] -= 1


@kernel(
    void(_FIELD, _STATE, reads(int64), int64, reads(int32, 2), int64, int64, boolean, writes(int32, 2), writes(int64))
)
def decode(
    field: TabledField,
    state: State,
    levels: np.ndarray,
    degree: int,
    words: np.ndarray,
    high: int,
    low: int,
    has_errors: bool,
    found: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Runs the stages from j = `high` down to `low`. For one word, a later call may go on with the same state.

    `levels` has the first node of each level, and then their number. An erased symbol is -1. `found` gets the
    coefficients by falling exponent vector, and `counts`, which starts at 0, how many there are so far, or -1.
    """
    work = state[1]
    exponents = np.empty(len(levels) - 2, np.int64)
    for row in range(len(words)):
        if high == min(degree, field[2] - 1):
            for node in range(words.shape[1]):
                work[GIVEN, node] = max(words[row, node], 0)
                work[WEIGHT, node] = words[row, node] >= 0
            _open(field, state, levels[1], levels[2], high, ZERO, ONE)
        for j in range(high, low - 1, -1):
            if counts[row] >= 0:
                exponents[0] = j
                counts[row] = _stage(field, state, levels, degree, exponents, has_errors, found[row], counts[row])
