"""The tables with which one short word over GF(2^m), m ≤ 16, is decoded in a bound call."""

import numpy as np

from planecode.algorithms.decoders.curves.key_equation import CurveCode
from planecode.algorithms.decoders.curves.voting import terms_of_powers
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.kernels.one_word import curves
from planecode.algorithms.kernels.one_word.rows import in_blocks, with_slack
from planecode.algorithms.linear.elimination import reduced_echelon
from planecode.algorithms.linear.one_word import MOST_ENTRIES, BoundDecoder, WordForm, bind, field_tables
from planecode.algorithms.polynomials.arithmetic import identity


def bound_voting(curve: CurveCode, form: WordForm) -> BoundDecoder | None:
    ring = curve.ring
    field = ring.field
    a = ring.a
    n = curve.problem.length
    # The ideal of at most n points has all weights from n + 2g on, so its generators are lighter than this.
    bound = n + 2 * ring.genus + a
    if not isinstance(field, BinaryField) or bound**2 > MOST_ENTRIES or a * bound**2 > 4 * MOST_ENTRIES:
        return None
    monomials = _monomial_values(curve, bound)
    # The pivots are the weights that an interpolant has. Each other column gives a function that vanishes everywhere.
    standard, reduced = reduced_echelon(field, np.hstack([monomials, identity(field, n)]))
    top = int(standard[-1])
    interpolation = field.zeros((n, top + 1))
    interpolation[:, top - standard] = reduced[:, bound:].T
    pairs, numbers = _first_basis(curve, standard, reduced[:, :bound])

    powers, depths, coefficients = terms_of_powers(ring)
    y_powers = ring.exponents(np.arange(2 * bound))[1]
    ring_tables = y_powers, np.searchsorted(powers, np.arange(2 * a)), depths, coefficients, coefficients[depths == 0]
    weights = curve.weights.astype(np.int64)
    matrices = in_blocks(monomials[:, weights].T), in_blocks(interpolation)
    code = (curve.code.distance, top), weights, *matrices, curve.problem.xs.copy(), monomials, pairs, numbers
    words = field.zeros((curves.WORD_ROWS, with_slack(bound)))
    memory = words, pairs.copy(), numbers.copy(), np.zeros(n, np.int64)
    layout = form.message_layout(curves.COEFFICIENTS * words.shape[1])
    return bind(curves.correct(field.path), layout, field_tables(field), ring_tables, code, memory)


def _monomial_values(curve: CurveCode, bound: int) -> Array:
    """A row for each point and a column for each weight, which is zero where no monomial has it."""
    ring = curve.ring
    field = ring.field
    i, j = ring.exponents(np.arange(bound))
    x_powers = field.powers(curve.problem.xs, int(i.max()) + 1)
    values = field.mul(x_powers[np.maximum(i, 0)], field.powers(curve.problem.ys, ring.a)[j])
    values[i < 0] = 0
    return values.T.copy()


def _first_basis(curve: CurveCode, standard: Array, reduced: Array) -> tuple[Array, Array]:
    """The pairs and numbers for the word zero. The voters have Λ = y^j, and the pivots span the points' ideal."""
    ring = curve.ring
    a = ring.a
    bound = reduced.shape[1]
    pairs = ring.field.zeros((5 * a + 2, with_slack(2 * bound)))
    numbers = np.zeros((curves.NUMBER_ROWS, a), np.int64)
    pairs[1 : 2 * a : 2, 0] = 1
    numbers[curves.LOCATOR_WEIGHT] = ring.b * np.arange(a)
    numbers[curves.PIVOT_LEVEL] = ring.b * np.arange(a) + a * np.bincount(ring.exponents(standard)[1], minlength=a)
    numbers[curves.PIVOT_PAIR] = a + np.arange(a)
    numbers[curves.PIVOT_LEAD] = 1
    for j, level in enumerate(numbers[curves.PIVOT_LEVEL].tolist()):
        is_lighter = standard < level
        pairs[2 * (a + j), 0] = 1
        pairs[2 * (a + j), level - standard[is_lighter]] = reduced[is_lighter, level]
    return pairs, numbers
