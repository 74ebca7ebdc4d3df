"""The weight distribution: how many codewords there are of each weight.

The words of the code or of its dual are counted, whichever are fewer, and MacWilliams' identity gives the other's.
"""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
from flint import fmpz, fmpz_poly

from planecode.algorithms.distance.codewords import Codewords, codewords_seconds
from planecode.algorithms.distance.columns import Terms, enumerator_terms, walk_seconds
from planecode.algorithms.distance.search import STEP, UNLIMITED, Budget, Piece, Result, SearchTooLong, in_order
from planecode.algorithms.fields.base import Field
from planecode.algorithms.linear.standard_form import StandardForm


def weight_distribution(form: StandardForm, budget: Budget = UNLIMITED) -> list[int]:
    """A₀, …, Aₙ. Raises `SearchTooLong` if the estimate is past `budget.seconds`."""
    field = form.field
    check_weights_seconds(field, form.rank, form.length, budget)
    side = form.smaller_side()
    if side.rank < 2:
        weights = [1] + [0] * form.length
        if side.rank:
            weights[np.count_nonzero(side.lightest_row())] = field.order - 1
    elif codewords_seconds(field, side.rank, side.length) <= _columns_seconds(field, side.rank, side.length):
        weights = weights_by_words(side, budget)
    else:
        weights = weights_by_columns(side, budget)
    if side is not form:
        weights = dual_weights(weights, field.order)
    assert sum(weights) == field.order**form.rank
    budget.progress(1.0)
    return weights


def weights_seconds(field: Field, rank: int, length: int) -> float:
    """Roughly, for `weight_distribution` on one thread."""
    fewer = min(rank, length - rank)
    seconds = 100 * STEP * length
    if fewer >= 2:
        seconds += min(codewords_seconds(field, fewer, length), _columns_seconds(field, fewer, length))
    if fewer < rank:
        seconds += 20 * STEP * length * rank * field.order.bit_length()
    return seconds


def check_weights_seconds(field: Field, rank: int, length: int, budget: Budget) -> None:
    seconds = weights_seconds(field, rank, length) / budget.threads
    if seconds > budget.seconds or seconds == inf:
        raise SearchTooLong("the weight distribution", seconds)


def mds_weights(order: int, rank: int, length: int) -> list[int]:
    """Of a code of distance d = n - k + 1: A_w = C(n, w)(q - 1) Σ (-1)^j C(w - 1, j) q^(w - d - j), over j ≤ w - d."""
    distance = length - rank + 1
    weights = [1] + [0] * length
    supports = fmpz.bin_uiui(length, distance)
    total = fmpz(1)
    term = fmpz(1 - distance)  # (-1)^(w + 1 - d)·C(w - 1, w + 1 - d), by which the next sum exceeds (q - 1) times this
    for weight in range(distance, length + 1):
        weights[weight] = int(supports * total * (order - 1))
        supports = supports * (length - weight) // (weight + 1)
        total = total * (order - 1) + term
        term = -term * weight // (weight + 2 - distance)
    return weights


def dual_weights(weights: list[int], order: int) -> list[int]:
    """By MacWilliams' identity: Σ Aᵢ (1 - z)^i (1 + (q - 1)z)^(n - i), divided by the number of codewords."""
    falling = fmpz_poly([1, -1])
    growing = fmpz_poly([1, order - 1])

    def part(present: list[int]) -> fmpz_poly:
        """The terms of these weights, without the powers of either factor that they all share."""
        if len(present) == 1:
            return fmpz_poly([weights[present[0]]])
        low = present[: len(present) // 2]
        high = present[len(present) // 2 :]
        return part(low) * growing ** (high[-1] - low[-1]) + part(high) * falling ** (high[0] - low[0])

    present = [weight for weight, count in enumerate(weights) if count]
    enumerator = part(present) * growing ** (len(weights) - 1 - present[-1])
    size = sum(weights)
    return [int(enumerator[weight] // size) for weight in range(len(weights))]


def _reported(pieces: Iterator[Piece[Result]], seconds: float, budget: Budget) -> Iterator[Result]:
    spent = 0.0
    for piece_seconds, result in in_order(pieces, budget.threads):
        spent += piece_seconds
        if time.monotonic() > budget.deadline:
            raise SearchTooLong("the weight distribution", None)
        budget.progress(min(0.99, spent / seconds))
        yield result


def _columns_seconds(field: Field, rank: int, length: int) -> float:
    return walk_seconds(field, rank, length, rank - 2)


def weights_by_columns(form: StandardForm, budget: Budget) -> list[int]:
    """For a large field."""
    terms: Terms = Counter()
    for some in _reported(enumerator_terms(form), _columns_seconds(form.field, form.rank, form.length), budget):
        terms.update(some)
    enumerator = fmpz_poly()
    for depth in reversed(range(form.rank)):
        enumerator = enumerator * fmpz_poly([1, -1]) + _polynomial(terms, depth, form.length)
    return [int(enumerator[weight]) for weight in range(form.length + 1)]


def _polynomial(terms: Mapping[tuple[int, int], int], depth: int, degree: int) -> fmpz_poly:
    return fmpz_poly([terms.get((depth, exponent), 0) for exponent in range(degree + 1)])


def weights_by_words(form: StandardForm, budget: Budget) -> list[int]:
    """For a small field. It goes through one word on each line through 0."""
    counts = np.zeros(form.length + 1, np.int64)
    for some in _reported(Codewords(form).weights(), codewords_seconds(form.field, form.rank, form.length), budget):
        counts += some
    return [1] + [count * (form.field.order - 1) for count in counts[1:].tolist()]
