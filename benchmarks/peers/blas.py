"""Evaluation by exact float64 matrix products on cached powers of x, then Horner's rule in y.

A product is exact if every partial sum is an integer of at most 2^53. With 256 terms, each may reach 2^45.

- p < 2^31 takes two products. A centred power is below 2^30, and a coefficient is two signed limbs of at most 2^15.
- p < 2^61 takes five, by Toom's method. Both sides are three signed limbs of at most 2^19, 2^19 and 2^20, and their
  values at 0, ∞, 1, -1 and 1/2 are at most 2^22.
"""

import flint
import numpy as np

from benchmarks.peers.job import Job
from benchmarks.peers.recombination import horner_toom, horner_two_limbs
from benchmarks.timing import best_seconds
from planecode.algorithms.fields.base import Array
from planecode.algorithms.strategies.points.problem import Evaluation

_MAX_TERMS = 256
_WIDTHS = (256, 1024, 4096)  # points to a product: results should stay in cache, but BLAS repacks f for each
_TOOM_POINTS = ((0, 1), (1, 0), (1, 1), (-1, 1), (1, 2))  # numerator and denominator
_TOOM_BITS = 20


def _centred(a: Array, p: int) -> Array:
    signed = a.astype(np.int64)
    return signed - p * (signed > p // 2)


def _split(a: Array, bits: int) -> tuple[Array, Array]:
    high = (a + (1 << bits - 1)) >> bits
    return a - (high << bits), high


class _TwoLimbs:
    products = 2

    def __init__(self, p: int) -> None:
        self.p = p

    def coefficients(self, f: Array) -> Array:
        return np.concatenate(_split(_centred(f, self.p), 16), dtype=np.float64)[None]

    def powers(self, table: Array) -> Array:
        return _centred(table, self.p).astype(np.float64)[None]

    def points(self, ys: Array) -> Array:
        return _centred(ys, self.p).astype(np.float64)

    def horner(self, sums: Array, ys: Array, values: Array) -> None:
        horner_two_limbs(sums[0], ys, self.p, values)


class _Toom:
    products = 5

    def __init__(self, p: int) -> None:
        self.p, self.inverse = p, (pow(p, -1, 2**64) + 2**63) % 2**64 - 2**63
        # The weights take a quartic from its five values to its value at 2^20, in Montgomery's form.
        forms = flint.nmod_mat([[u**i * v ** (4 - i) for u, v in _TOOM_POINTS] for i in range(5)], p)
        weights = forms.solve(flint.nmod_mat([[pow(2, 64 + _TOOM_BITS * i, p)] for i in range(5)], p))
        self.weights = tuple(map(int, weights.entries()))

    def coefficients(self, f: Array) -> Array:
        low, rest = _split(_centred(f, self.p), _TOOM_BITS)
        middle, high = _split(rest, _TOOM_BITS)
        return np.stack([v * v * low + u * v * middle + u * u * high for u, v in _TOOM_POINTS], dtype=np.float64)

    powers = coefficients

    def points(self, ys: Array) -> Array:
        return np.array([(y << 64) % self.p for y in ys.tolist()], np.int64)

    def horner(self, sums: Array, ys: Array, values: Array) -> None:
        horner_toom(sums, ys, self.weights, self.p, self.inverse, values)


def blas_evaluation(problem: Evaluation, f: Array) -> Job:
    p, columns = problem.field.order, f.shape[1]
    if columns > _MAX_TERMS or not 5 <= p < 2**61:
        raise ValueError(f"the products are not proved exact for {columns} columns modulo {p}")
    limbs = _TwoLimbs(p) if p < 2**31 else _Toom(p)

    def prepared(width: int, length: int) -> Job:
        parts = [slice(first, min(first + width, length)) for first in range(0, length, width)]
        tables = [limbs.powers(problem.field.powers(problem.xs[part], columns)) for part in parts]
        points = [limbs.points(problem.ys[part]) for part in parts]
        sums = {len(ys): np.empty((*limbs.coefficients(f).shape[:2], len(ys))) for ys in points}
        values = np.empty(length, np.uint64)

        def run() -> Array:
            left = limbs.coefficients(f)
            for part, table, ys in zip(parts, tables, points, strict=True):
                limbs.horner(np.matmul(left, table, out=sums[len(ys)]), ys, values[part])
            return values

        return Job(run, setting=f"{limbs.products} products")

    sample = min(problem.length, 2 * max(_WIDTHS))
    return prepared(min(_WIDTHS, key=lambda width: best_seconds(prepared(width, sample).run, 0.1)), problem.length)


def three_products(length: int, side: int) -> Job:
    """A yardstick, not an evaluation: three bare products of shape length × side × side."""
    rng = np.random.default_rng(0)
    left, right, result = rng.random((length, side)), rng.random((side, side)), np.empty((length, side))
    return Job(lambda: [np.matmul(left, right, out=result) for _ in range(3)])
