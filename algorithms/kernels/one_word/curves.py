"""One word of a one-point code over GF(2^m), by the majority voting of `decoders.curves.voting`, which has the terms.

Here the votes run from the top weight of the word's interpolant down to 0, so no key equation comes first. In step t
the weight is top - t. Each function is a row of coefficients by falling weight. A *pair* is the rows of a Ψ and its Λ.
Pairs 0 to a - 1 vote, and the next a + 1 are the pivots and a spare. After them come the a rows of y^j·f, for the part
f of the message that is known, each from the weight b·j + top down.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import for_each_path
from planecode.algorithms.kernels.jit import (
    LazyKernel,
    Tuple,
    UniTuple,
    boolean,
    borrowing,
    borrowing_inlined,
    int64,
    kernel,
    reads,
    uint8,
    uint16,
    writes,
)
from planecode.algorithms.kernels.one_word.buffers import (
    POSITIONS,
    input_type,
    layout_type,
    output_type,
    read_erasures,
    read_symbols,
    write_symbols,
)
from planecode.algorithms.kernels.one_word.rows import add_multiple, copy, div, field_type, mul, multiply, row_of
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
CODEWORD, COEFFICIENTS, _WORD, _IS_ERASED, _INTERPOLANT = range(5)  # rows of the words
WORD_ROWS = 5
# Rows of the numbers. A voter has the first four. A pivot has the others, under the power of y at its level.
LOCATOR_WEIGHT, _DISCREPANCY, _VOTE, _SAY, PIVOT_LEVEL, PIVOT_PAIR, PIVOT_LEAD, _PIVOT_STEP, _PIVOT_TERMS = range(9)
NUMBER_ROWS = 9


@borrowing
def _add_monomial(field: Any, ring: Any, a: int, j: int, element: int, rows: Pointer, pitch: int, room: int) -> None:
    """Row i gets the first `room` coefficients of element·y^i times a monomial that has y^j."""
    _, starts, depths, coefficients, _ = ring
    for i in range(a):
        for term in range(pointer(starts)[i + j], pointer(starts)[i + j + 1]):
            depth = pointer(depths)[term]
            if depth < room:
                rows[i * pitch + depth] ^= mul(field, element, pointer(coefficients)[term])


@borrowing_inlined
def _is_near(field: Any, generator: Array, words: Array, n: int, radius: int) -> bool:
    """Encodes the coefficients, and compares."""
    codeword = row_of(words, CODEWORD)
    multiply(pointer(field[0]), row_of(words, COEFFICIENTS), generator.shape[1], generator, codeword)
    errors = 0
    for i in range(n):
        errors += (codeword[i] != row_of(words, _WORD)[i]) & (row_of(words, _IS_ERASED)[i] == 0)
    return errors <= radius


@borrowing_inlined
def _erase(field: Any, pairs: Array, numbers: Array, count: int, x: int, values: Pointer) -> None:
    """Makes each voter's Λ vanish at a point, given x and the monomials there (Kötter, 1996)."""
    factors = pointer(field[0])
    a = numbers.shape[1]
    weights = row_of(numbers, LOCATOR_WEIGHT)
    at_point = row_of(numbers, _DISCREPANCY)
    lightest = -1
    for i in range(a):
        total = 0
        for c in range(weights[i] + 1):
            total ^= mul(field, row_of(pairs, 2 * i + 1)[c], values[weights[i] - c])
        at_point[i] = total
        if total and (lightest < 0 or weights[i] < weights[lightest]):
            lightest = i
    if lightest < 0:
        return
    for turn in range(1, a + 1):  # the lightest comes last, and is multiplied by x minus the point's
        i = (lightest + turn) % a
        shift = a if turn == a else weights[i] - weights[lightest]
        if at_point[i]:
            ratio = x if turn == a else div(field, at_point[i], at_point[lightest])
            for half in range(2):
                target = advance(row_of(pairs, 2 * i + half), shift)
                terms = weights[lightest] + 1 if half else count
                add_multiple(factors, ratio, row_of(pairs, 2 * lightest + half), target, terms)
    weights[lightest] += a


@borrowing_inlined
def _find_discrepancies(field: Any, y_powers: Pointer, pairs: Array, numbers: Array, t: int, known: int) -> None:
    """The coefficient of Ψ - Λ·f at each voter's level. f has `known` weights above this one."""
    a = numbers.shape[1]
    multiples = advance(row_of(pairs, 4 * a + 2), t)
    for i in range(a):
        weight = row_of(numbers, LOCATOR_WEIGHT)[i]
        locator = row_of(pairs, 2 * i + 1)
        total = np.int64(row_of(pairs, 2 * i)[t])
        for c in range(min(weight, known) + 1):
            total ^= mul(field, locator[c], multiples[y_powers[weight - c] * pairs.shape[1] - c])
        row_of(numbers, _DISCREPANCY)[i] = total


@borrowing_inlined
def _elect(field: Any, y_powers: Pointer, leads: Pointer, numbers: Array, weight: int) -> int:
    """The coefficient with the most votes. It is taken off the discrepancies."""
    a = numbers.shape[1]
    weights = row_of(numbers, LOCATOR_WEIGHT)
    discrepancies = row_of(numbers, _DISCREPANCY)
    votes = row_of(numbers, _VOTE)
    says = row_of(numbers, _SAY)
    for i in range(a):
        level = weights[i] + weight
        votes[i] = div(field, discrepancies[i], leads[y_powers[weight] + y_powers[weights[i]]])
        says[i] = max(row_of(numbers, PIVOT_LEVEL)[y_powers[level]] - level, 0)
    winner = 0
    most = -1
    for i in range(a):
        total = 0
        for other in range(a):
            total += says[other] * (votes[other] == votes[i])
        if total > most:
            most = total
            winner = votes[i]
    for i in range(a):
        discrepancies[i] ^= mul(field, winner, leads[y_powers[weight] + y_powers[weights[i]]])
    return winner


@borrowing_inlined
def _rebase(field: Any, y_powers: Pointer, pairs: Array, numbers: Array, t: int, weight: int, spare: int) -> int:
    """Each voter with a discrepancy cancels it by its pivot, and replaces that if it is lower. Gives the spare pair."""
    factors = pointer(field[0])
    weights = row_of(numbers, LOCATOR_WEIGHT)
    for i in range(numbers.shape[1]):
        discrepancy = row_of(numbers, _DISCREPANCY)[i]
        if not discrepancy:
            continue
        level = weights[i] + weight
        j = y_powers[level]
        pivot = row_of(numbers, PIVOT_PAIR)[j]
        gap = row_of(numbers, PIVOT_LEVEL)[j] - level
        product = advance(row_of(pairs, 2 * i), t)
        locator = row_of(pairs, 2 * i + 1)
        terms = min(weights[i], t + weight) + 1
        if gap > 0:
            copy(product, row_of(pairs, 2 * spare), weight + 1)
            copy(locator, row_of(pairs, 2 * spare + 1), terms)
        ratio = div(field, discrepancy, row_of(numbers, PIVOT_LEAD)[j])
        add_multiple(factors, ratio, row_of(pairs, 2 * pivot), product, weight + 1)
        behind = advance(locator, t - row_of(numbers, _PIVOT_STEP)[j])
        add_multiple(factors, ratio, row_of(pairs, 2 * pivot + 1), behind, row_of(numbers, _PIVOT_TERMS)[j])
        if gap > 0:
            weights[i] += gap
            row_of(numbers, PIVOT_LEVEL)[j] = level
            row_of(numbers, PIVOT_PAIR)[j] = spare
            row_of(numbers, PIVOT_LEAD)[j] = discrepancy
            row_of(numbers, _PIVOT_STEP)[j] = t
            row_of(numbers, _PIVOT_TERMS)[j] = terms
            spare = pivot
    return spare


def _correct(
    layout: Any,
    field: Any,
    ring: Any,
    code: Any,
    memory: Any,
    has_errors: bool,
    given: Array,
    erased: Array,
    message: Array,
) -> bool:
    """The answer is checked: it is encoded again, and differs from the word within the radius."""
    (distance, top), weights, generator, interpolation, xs, monomials, first_pairs, first_numbers = code
    words, pairs, numbers, positions = memory
    n = len(xs)
    a = numbers.shape[1]
    if not read_symbols(layout, given, n, message, row_of(words, _WORD)):
        return False
    if not read_erasures(erased, distance - 1, n, row_of(words, _IS_ERASED), pointer(positions)):
        return False
    radius = (distance - 1 - len(erased)) // 2 * has_errors
    interpolant = row_of(words, _INTERPOLANT)
    coefficients = row_of(words, COEFFICIENTS)
    multiply(pointer(field[0]), row_of(words, _WORD), n, interpolation, interpolant)
    for i in range(len(weights)):
        coefficients[i] = interpolant[top - weights[i]]
    if not _is_near(field, generator, words, n, radius):
        y_powers = pointer(ring[0])
        pitch = pairs.shape[1]
        copy(pointer(first_pairs), pointer(pairs), pairs.size)
        for i in range(numbers.size):
            pointer(numbers)[i] = pointer(first_numbers)[i]
        for t in range(top + 1):
            element = np.int64(interpolant[t])
            _add_monomial(
                field, ring, a, y_powers[top - t], element, advance(pointer(pairs), t), 2 * pitch, top + 1 - t
            )
        for i in range(len(erased)):
            _erase(field, pairs, numbers, top + 1, np.int64(pointer(xs)[positions[i]]), row_of(monomials, positions[i]))
        spare = 2 * a
        unknown = len(weights) - 1
        for t in range(top + 1):
            weight = top - t
            _find_discrepancies(field, y_powers, pairs, numbers, t, weights[-1] - weight)
            if unknown >= 0 and weight == weights[unknown]:
                winner = _elect(field, y_powers, pointer(ring[4]), numbers, weight)
                coefficients[unknown] = winner
                unknown -= 1
                multiples = advance(row_of(pairs, 4 * a + 2), t)
                _add_monomial(field, ring, a, y_powers[weight], winner, multiples, pitch, weight + 1)
            spare = _rebase(field, y_powers, pairs, numbers, t, weight, spare)
        if not _is_near(field, generator, words, n, radius):
            return False
    write_symbols(layout, pointer(words), message)
    return True


@for_each_path
def correct(path: str) -> LazyKernel:
    def signature(s: Any) -> Any:
        ring = Tuple([reads(int64), reads(int64), reads(int64), reads(s), reads(s)])
        matrices = reads(s, 3), reads(s, 3), reads(s), reads(s, 2), reads(s, 2), reads(int64, 2)
        code = Tuple([UniTuple(int64, 2), reads(int64), *matrices])
        memory = Tuple([writes(s, 2), writes(s, 2), writes(int64, 2), writes(int64)])
        tables = layout_type(s, s), field_type(path, s), ring, code, memory
        return boolean(*tables, boolean, input_type(s), POSITIONS, output_type(s))

    return kernel(signature(uint8), signature(uint16), holds_gil=True)(_correct)
