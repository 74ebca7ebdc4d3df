"""The points at which most of some words vanish. A word c is the polynomial Σ cᵢ·x^(n-1-i).

All fields of one order are isomorphic, so one serves for every modulus: a modulus is a choice of its root θ, up to
conjugacy. A word is then Σ θʲ·cⱼ(x), where the *plane* cⱼ has digit j of each symbol. The planes are evaluated once,
and one product of matrices gives a word's values at every point for every modulus.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus, flint_polynomial
from planecode.algorithms.fields.orders import require_primitive_element
from planecode.algorithms.lines.line import Line

_MOST_PROBES = 8  # words whose zeros are searched. If a minority is damaged, all of these are in under 1 case of 256.
_CLOSELY_EXAMINED = 8  # moduli for each probe: those with the most common zeros
_BLOCK = 2**21  # values that are computed at once


class Units:
    """The elements of GF(p^m) other than 0, each known by its logarithm to the base of a primitive one."""

    def __init__(self, p: int, m: int) -> None:
        self.field = build_field(p, default_modulus(p, m) if m > 1 else None)
        self.count = self.field.order - 1
        primitive = self.field.array([require_primitive_element(self.field, "generator")])
        self.elements = self.field.powers(primitive, self.count)[:, 0].copy()

    def conjugates(self, logs: Array) -> Array:
        """Along a new first axis, with repeats for an element of a subfield."""
        return np.multiply.outer(self.field.characteristic ** np.arange(self.field.degree), logs) % self.count

    def degrees(self, logs: Array) -> Array:
        """Over the prime field."""
        return self.field.degree // (self.conjugates(logs) == logs).sum(axis=0)

    @cached_property
    def roots(self) -> Array:
        """One of each irreducible polynomial of the field's degree. The first is the primitive element."""
        logs = np.arange(1, self.count)
        return logs[(self.degrees(logs) == self.field.degree) & (self.conjugates(logs).min(axis=0) == logs)]

    def on_root(self, root: int) -> tuple[int, Array]:
        """The modulus that has this root, as an integer, and the integer form under it for each logarithm."""
        field = self.field
        digits = field.array(np.arange(field.characteristic))[:, None]
        elements = field.zeros(1)
        for j in range(field.degree):
            elements = field.add(field.mul(digits, self._power(root, j)), elements).ravel()
        forms = np.argsort(elements)
        return field.order + int(forms[field.neg(self._power(root, field.degree))[0]]), forms[self.elements]

    def values(self, words: Array) -> Array:
        """Of words over the prime field, at each unit in the order of the logarithms."""
        field = self.field
        if field.degree == 1:  # the sums are below 2^16 · 2^32, so double precision is exact
            exponents = np.multiply.outer(np.arange(words.shape[1])[::-1], np.arange(self.count)) % self.count
            return (words.astype(float) @ self.elements.astype(float)[exponents]).astype(np.int64) % field.order
        coefficients = field.array(np.ascontiguousarray(words[:, ::-1]))
        if field.characteristic > 2:
            return Line(field, self.elements).evaluator(words.shape[1])(coefficients)
        subspace = Line(field, field.array(np.arange(field.order)))
        return subspace.evaluator(words.shape[1])(coefficients).take(self.elements, axis=1)

    def _power(self, log: int, exponent: int) -> Array:
        return self.elements[[log * exponent % self.count]]


class Zeros(NamedTuple):
    units: Units
    root: int  # the logarithm of the modulus's root
    logs: Array  # rising, of the points at which a quorum of the words vanishes
    vanishes: Array  # for each word and each of those points

    @classmethod
    def among(cls, units: Units, root: int, vanishes: Array) -> "Zeros":
        """From a column for every unit."""
        logs = np.flatnonzero(vanishes.sum(axis=0) >= quorum(len(vanishes)))
        return cls(units, root, logs, vanishes[:, logs])


def quorum(words: int) -> int:
    """How many must fit. Many words may be a sample, in which the damaged ones are a majority by chance."""
    return -(-words // (2 if words < 12 else 3))


def _probes(words: int) -> range:
    """One of them is among any quorum, unless that would take too many. The words come in a random order."""
    return range(min(words - quorum(words) + 1, _MOST_PROBES))


def zeros_of_bits(words: Array, m: int) -> Zeros:
    """In GF(2^m). They are the same for every modulus."""
    units = Units(2, m)
    return Zeros.among(units, 1, units.values(words) == 0)


def zeros_modulo(words: Array, p: int) -> Iterator[Zeros]:
    """For each probe that has a common zero, or at once for all if the field is small."""
    if p * words.shape[1] <= _BLOCK:
        units = Units(p, 1)
        yield Zeros.among(units, 1, units.values(words) == 0)
        return
    polynomials = [flint_polynomial(p, word[::-1].tolist()) for word in words]
    for probe in _probes(len(words)):
        points = [int(point) for point, _ in polynomials[probe].roots() if point]
        found = np.array([[not polynomial(point) for point in points] for polynomial in polynomials], bool)
        if (found.sum(axis=0) >= quorum(len(words))).any():
            units = Units(p, 1)
            vanishes = np.zeros((len(words), units.count), bool)
            vanishes[:, np.argsort(units.elements)[np.array(points) - 1]] = found
            yield Zeros.among(units, 1, vanishes)


def zeros_by_modulus(words: Array, p: int, m: int) -> Iterator[list[Zeros]]:
    """For each probe, those of the likeliest moduli."""
    units = Units(p, m)
    planes = units.values(np.concatenate([words // p**j % p for j in range(m)])).reshape(m, len(words), -1)
    seen: set[int] = set()
    for probe in _probes(len(words)):
        votes = _count_common_zeros(units, planes, probe)
        likeliest = np.argsort(-votes, kind="stable")[: min(_CLOSELY_EXAMINED, np.count_nonzero(votes))]
        roots = sorted({1, *units.roots[likeliest].tolist()} - seen)
        seen.update(roots)
        yield [Zeros.among(units, root, _combined(units, planes, units.elements[[root]]) == 0) for root in roots]


def _combined(units: Units, planes: Array, thetas: Array) -> Array:
    values = planes[-1]
    for plane in planes[-2::-1]:
        values = units.field.add(units.field.mul(values, thetas), plane)
    return values


def _count_common_zeros(units: Units, planes: Array, probe: int) -> Array:
    """For each modulus. A point at which all the probe's planes vanish tells none from another, and is left out."""
    field = units.field
    votes = np.zeros(len(units.roots), np.int64)
    if not len(points := np.flatnonzero(planes[:, probe].any(axis=0))):
        return votes
    evaluate = field.matrix_multiplier(planes[:, probe].take(points, axis=1))
    thetas = units.elements[units.roots]
    powers = np.ascontiguousarray(field.powers(thetas, field.degree).T)
    rows = _BLOCK // len(points)
    places = [
        first * len(points) + np.flatnonzero(evaluate(powers[first : first + rows]) == 0)
        for first in range(0, len(thetas), rows)
    ]
    moduli, columns = np.divmod(np.concatenate(places), len(points))
    vanishes = _combined(units, planes.take(points[columns], axis=2), thetas[moduli]) == 0
    np.add.at(votes, moduli, vanishes.sum(axis=0) >= quorum(len(vanishes)))
    return votes
