"""Majority voting on a message's coefficients, from the heaviest down.

Lee, Bras-Amorós and O'Sullivan, *Unique decoding of plane AG codes via interpolation* (2012). Once the coefficients
above weight s are known and taken from the word, each of the a rows that Λ leads says what the one at s must be
for Λ to go on leading. A row's vote counts as often as it lies below the row that Ψ leads in the same column. If twice
the errors are below the order bound, the true coefficient has the most votes. The rows then become a basis for s - 1.

A vote on c coefficients reads only the c leading terms of each Ψ and Λ, so only those are kept, by falling weight from
the row's level. In that form a product by x changes nothing but the level.
"""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.progress import Progress


def terms_of_powers(ring: CurveRing) -> tuple[Array, Array, Array]:
    """The terms of y^t for t ≤ 2a - 2, by rising t: for each, t, how far it lies below the lead, and its factor."""
    field = ring.field
    a = ring.a
    last = field.zeros((a, 1))
    last[-1] = 1
    high = ring.multiples(last)
    t, j, i = np.nonzero(field.nonzero(high))
    powers = np.concatenate([np.arange(a - 1), t + a - 1])
    depths = np.concatenate([np.zeros(a - 1, np.int64), ring.b * (t + a - 1 - j) - a * i])
    return powers, depths, np.concatenate([field.ones(a - 1), high[t, j, i]])


class _Known:
    """The part f of the message that is known, as Ψ - Λ·f needs it. Weight v has the column v - floor - 1.

    table[level mod a, v] is the coefficient of weight b·j + v in y^j·f, for the j with b·j + v ≡ level. So the
    coefficient of Λ·f at a row's level is a dot product of Λ's leading terms with one row of the table.
    """

    def __init__(self, ring: CurveRing, floor: int, count: int) -> None:
        field = ring.field
        a = ring.a
        self.ring = ring
        self.floor = floor
        self.table = field.zeros((a, count))
        self.powers, self.depths, self.coefficients = terms_of_powers(ring)
        self.leads = self.coefficients[self.depths == 0]

    def add(self, weight: int, j: int, coefficient: Array) -> None:
        ring = self.ring
        field = self.ring.field
        terms = np.arange(*np.searchsorted(self.powers, [j, j + ring.a]))
        terms = terms[self.depths[terms] < weight - self.floor]
        weights = weight - self.depths[terms]
        entries = (weights + ring.b * (self.powers[terms] - j)) % ring.a, weights - self.floor - 1
        self.table[entries] = field.add(self.table[entries], field.mul(self.coefficients[terms], coefficient))

    def products(self, locators: Array, levels: Array, weight: int) -> Array:
        """The coefficient of Λ·f at each row's level."""
        field = self.ring.field
        rows = self.table[levels % self.ring.a, weight - self.floor - 1 :]
        return _row_sums(field, field.mul(locators[:, : rows.shape[1]], rows))


def _row_sums(field: Field, terms: Array) -> Array:
    return np.bitwise_xor.reduce(terms, axis=1) if field.characteristic == 2 else total(field, terms.T)


def _winner(votes: Array, counts: Array) -> Array:
    return votes[[((votes[:, None] == votes) @ counts).argmax()]]


def vote(
    ring: CurveRing, products: Array, locators: Array, levels: Array, weights: Array, floor: int, progress: Progress
) -> Array:
    """The coefficients at `weights`, which are all of the code's above `floor`, from the key equation's 2a rows."""
    field = ring.field
    a = ring.a
    top = int(weights[-1])
    count = top - floor
    found = field.zeros(len(weights))
    known = _Known(ring, floor, count)
    index = {weight: t for t, weight in enumerate(weights.tolist())}
    # The rows that Ψ leads are the *pivots*, kept in the order of their levels modulo a. The others vote.
    order = np.concatenate([np.argsort(levels[:a] % a), np.arange(a, 2 * a)])
    pivot_levels, levels = np.split(levels[order], 2)
    pivot_products, products = np.split(ring.leading_part(products[order], np.append(pivot_levels, levels), count), 2)
    tops = np.append(pivot_levels, levels) - top
    sliding, locators = np.split(ring.leading_part(locators[order], tops, count), 2)
    sliding = np.concatenate([field.zeros((a, count)), sliding], axis=1)  # a pivot's Λ falls behind by one each step
    inverses = field.inv(pivot_products[:, 0])
    for done, weight in enumerate(range(top, floor, -1)):
        partners = levels % a
        gaps = (pivot_levels[partners] - levels) // a
        discrepancies = field.sub(products[:, 0], known.products(locators, levels, weight))
        if weight in index:
            j = int(ring.exponents(np.array(weight))[1])
            slopes = field.mul(locators[:, 0], known.leads[j + ring.exponents(levels - weight)[1]])
            winner = _winner(field.mul(discrepancies, field.inv(slopes)), np.maximum(gaps, 0))
            found[index[weight]] = winner[0]
            known.add(weight, j, winner)
            discrepancies = field.sub(discrepancies, field.mul(slopes, winner))
        if len(wrong := np.flatnonzero(field.nonzero(discrepancies))):
            partners = partners[wrong]
            is_lower = gaps[wrong] > 0
            factors = field.mul(discrepancies[wrong], inverses[partners])
            lower = wrong[is_lower]
            higher = partners[is_lower]
            for rows, pivots in ((products, pivot_products), (locators, sliding[:, count - done : 2 * count - done])):
                multiples = field.mul(pivots[partners], factors[:, None])
                pivots[higher] = rows[lower]
                rows[wrong] = field.sub(rows[wrong], multiples)
            inverses[higher] = field.inv(discrepancies[lower])
            pivot_levels[higher], levels[lower] = levels[lower], pivot_levels[higher]
        levels -= 1
        products = products[:, 1:]
        pivot_products = pivot_products[:, :-1]
        progress((done + 1) / count)
    return found
