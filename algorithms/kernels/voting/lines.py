"""One line of weighted symbols, whose polynomial is found a coefficient at a time, from the top.

The points form a tree: a *node* stands for the line of nodes that differ only in the next coordinate. With n nodes on
a line and vᵢ = 1/∏(xᵢ - xⱼ), the sum Σ vᵢ·xᵢ^(n-1-j)·wᵢ is the coefficient of x^j plus the errors' syndrome n-1-j,
once the higher terms are subtracted. A *trial* erases the nodes below some weight, and runs Berlekamp–Massey on the
syndromes so far. Its recurrence predicts the next one, and so the coefficient. With s syndromes, e erasures and
length L, its margin is s + 1 + e - 2L: the line has 2t + e ≥ s + 1 - margin, and ≥ s + 1 + margin if the prediction is
wrong (Massey, 1969). The trials vote with their margins, and the winner's lead is the weight of the line's node.
"""

import numpy as np

from planecode.algorithms.kernels.jit import borrowing
from planecode.algorithms.kernels.voting.arithmetic import TabledField, add, div, mul, neg, power

# Rows of the tree, with a column for each node. Its line runs from its FIRST up to that of the next node.
COORDINATE, SCALE, FIRST, STORE = range(4)
# Rows of the work. A line's syndromes stand in the columns of its nodes. RESIDUAL is GIVEN less the terms found.
GIVEN, WEIGHT, RESIDUAL, TERM, SYNDROME, SUM, TRIALS = range(7)
WORK_ROWS = 7
# A trial in the store: these entries, then its recurrence and the one before its last change of length.
_WIDTH, _ERASURES, _LENGTH, _SHIFT, _LAST, _GUESS = range(6)
HEADER = 6
State = tuple[np.ndarray, np.ndarray, np.ndarray]  # tree, work, store
# Numba would compile a function once more for each literal that it is called with.
ZERO = np.int64(0)
ONE = np.int64(1)
_at = np.uint64  # an index that Numba need not check for a sign


@borrowing
def next_weight(state: State, line: int, above: int) -> int:
    """The least weight on the line that is above this one, or 0."""
    tree, work, _ = state
    least = 0
    for node in range(tree[FIRST, line], tree[FIRST, line + 1]):
        weight = work[WEIGHT, _at(node)]
        if weight > above and (least == 0 or weight < least):
            least = weight
    return least


@borrowing
def open_line(field: TabledField, state: State, line: int, top: int, above: int, most_trials: int) -> None:
    """For a polynomial of degree `top` at most. The first trial erases the weights up to `above`."""
    tree, work, store = state
    first = tree[FIRST, line]
    stop = tree[FIRST, line + 1]
    n = stop - first
    at = tree[STORE, line]
    trials = 0
    for node in range(first, stop):
        work[RESIDUAL, _at(node)] = work[GIVEN, _at(node)]
        work[TERM, _at(node)] = tree[SCALE, _at(node)]
    least = next_weight(state, line, above)
    while least and trials < most_trials:
        recurrence = at + HEADER
        e = 0
        for i in range(2 * n + 2):
            store[_at(recurrence + i)] = i == 0
        for node in range(first, stop):
            if work[WEIGHT, _at(node)] < least:
                e += 1
                root = neg(field, tree[COORDINATE, _at(node)])
                for i in range(recurrence + e, recurrence, -1):
                    store[_at(i)] = add(field, store[_at(i)], mul(field, root, store[_at(i - 1)]))
        for i in range(recurrence, recurrence + e + 1):
            store[_at(i + n + 1)] = store[_at(i)]
        store[at + _WIDTH] = least - above
        store[at + _ERASURES] = e
        store[at + _LENGTH] = e
        store[at + _SHIFT] = 1
        store[at + _LAST] = 1
        at = at + HEADER + 2 * n + 2
        trials += 1
        above = least
        least = next_weight(state, line, above)
    work[TRIALS, line] = trials
    for degree in range(n - 1, top, -1):
        _predict(field, state, line, degree)
        settle(field, state, line, degree, ZERO)


@borrowing
def _predict(field: TabledField, state: State, line: int, degree: int) -> None:
    tree, work, store = state
    first = tree[FIRST, line]
    stop = tree[FIRST, line + 1]
    n = stop - first
    total = ZERO
    for node in range(first, stop):
        term = work[TERM, _at(node)]
        total = add(field, total, mul(field, term, work[RESIDUAL, _at(node)]))
        work[TERM, _at(node)] = mul(field, term, tree[COORDINATE, _at(node)])
    work[SUM, line] = total
    known = n - 1 - degree
    for trial in range(work[TRIALS, line]):
        at = tree[STORE, line] + trial * (HEADER + 2 * n + 2)
        guess = total
        if store[at + _ERASURES] <= known:
            for i in range(1, store[at + _LENGTH] + 1):
                earlier = work[SYNDROME, _at(first + known - i)]
                guess = add(field, guess, mul(field, store[_at(at + HEADER + i)], earlier))
        store[at + _GUESS] = guess


@borrowing
def _votes(store: np.ndarray, at: int, known: int) -> int:
    return store[at + _WIDTH] * max(0, known + 1 + store[at + _ERASURES] - 2 * store[at + _LENGTH])


@borrowing
def elect(field: TabledField, state: State, line: int, degree: int) -> tuple[int, int]:
    """The likeliest coefficient of x^degree, and its weight."""
    tree, work, store = state
    n = tree[FIRST, line + 1] - tree[FIRST, line]
    known = n - 1 - degree
    size = HEADER + 2 * n + 2
    winner = 0
    lead = 0
    if known < 0:
        return 0, 0
    _predict(field, state, line, degree)
    trials = range(tree[STORE, line], tree[STORE, line] + work[TRIALS, line] * size, size)
    for at in trials:  # Boyer and Moore's vote: only its winner can have a majority
        lead += _votes(store, at, known) * (1 if store[at + _GUESS] == winner else -1)
        if lead < 0:
            winner = store[at + _GUESS]
            lead = -lead
    lead = 0
    for at in trials:
        lead += _votes(store, at, known) * (1 if store[at + _GUESS] == winner else -1)
    return winner, max(lead, 0)


@borrowing
def settle(field: TabledField, state: State, line: int, degree: int, coefficient: int) -> None:
    """Takes the true coefficient off the line, and gives each trial the true syndrome."""
    tree, work, store = state
    first = tree[FIRST, line]
    stop = tree[FIRST, line + 1]
    n = stop - first
    minus = neg(field, coefficient)
    if coefficient:
        for node in range(first, stop):
            term = mul(field, minus, power(field, tree[COORDINATE, _at(node)], degree))
            work[RESIDUAL, _at(node)] = add(field, work[RESIDUAL, _at(node)], term)
    known = n - 1 - degree
    if known < 0:
        return
    work[SYNDROME, first + known] = add(field, work[SUM, line], minus)
    for trial in range(work[TRIALS, line]):
        at = tree[STORE, line] + trial * (HEADER + 2 * n + 2)
        if store[at + _ERASURES] <= known:
            _massey_step(field, store, at, n, known, add(field, store[at + _GUESS], minus))


@borrowing
def _massey_step(field: TabledField, store: np.ndarray, at: int, n: int, known: int, discrepancy: int) -> None:
    shift = store[at + _SHIFT]
    length = store[at + _LENGTH]
    recurrence = at + HEADER
    store[at + _SHIFT] += 1
    if discrepancy == 0:
        return
    factor = neg(field, div(field, discrepancy, store[at + _LAST]))
    longer = known + 1 + store[at + _ERASURES] - length
    for i in range(recurrence + max(length, longer), recurrence - 1, -1):
        old = store[_at(i)]
        if i - recurrence >= shift:
            store[_at(i)] = add(field, old, mul(field, factor, store[_at(i + n + 1 - shift)]))
        if longer > length:
            store[_at(i + n + 1)] = old
    if longer > length:
        store[at + _LENGTH] = longer
        store[at + _SHIFT] = 1
        store[at + _LAST] = discrepancy
