"""GF(p) for p > 2^64. Sums of many products are taken modulo several word-size primes and put together again."""

from functools import lru_cache
from math import prod

import flint
import numpy as np

from planecode.algorithms.fields.base import Array, Costs, LinearMap
from planecode.algorithms.fields.large import LargeField, from_limbs, objects, to_limbs
from planecode.algorithms.kernels import long_integers
from planecode.algorithms.kernels.long_integers import MODULUS_BITS, PART_BITS
from planecode.algorithms.kernels.prime_multiplier import PrimeMultiplier, transform_points

_MATRIX_BITS = 21  # 2^11 products of two such residues add up exactly in float64
_MATRIX_TERMS = 2 ** (53 - 2 * _MATRIX_BITS)
_SLAB = 2**22  # residues of a matrix product that are held at once


class LargePrimeField(LargeField):
    """The integers modulo p. The caller has checked that p is prime."""

    degree = 1
    modulus = None

    def __init__(self, p: int) -> None:
        self.order = self.characteristic = p
        self._context = flint.fmpz_mod_ctx(p)
        size = p.bit_length() / 256
        self.term = 40 + 25 * size + 35 * size**2  # nanoseconds for a product and a sum, without a remainder
        self.costs = Costs(
            call=15000 + 60000 * size,
            element=1.5 * self.term,
            horner=2.5 * self.term,
            matrix=0.8 * size,
            matrix_entry=10 * size,
            transform=100 + 130 * size + 25 * size**2,
            pointwise=7 * size,
            matrix_bytes=208 * size,
            transform_bytes=208 * size,
        )

    def add(self, a: Array, b: Array) -> Array:
        return objects((a + b) % self.order)

    def sub(self, a: Array, b: Array) -> Array:
        return objects((a - b) % self.order)

    def mul(self, a: Array, b: Array) -> Array:
        return objects(a * b % self.order)

    def inverse(self, element: int) -> int:
        return int(self._context(element).inverse())

    def horner(self, coefficients: Array, points: Array) -> Array:
        values = self.zeros((len(coefficients), *points.shape))
        for i in reversed(range(coefficients.shape[1])):
            values = (values * points + coefficients[:, i : i + 1]) % self.order
        return values

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        others = np.flatnonzero(matrix[:, column])
        others, columns = others[others != row, None], column + np.flatnonzero(matrix[row, column:])
        factors = matrix[others, column] * (self.order - self.inverse(matrix[row, column])) % self.order
        matrix[others, columns] = (matrix[others, columns] + factors * matrix[row, columns]) % self.order

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        return ResidueMatrix(self.order, fixed)

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        fixed, length, costs = fixed[..., :stop], min(length, stop), self.costs
        groups, inner, columns, fixed_length = fixed.shape
        sizes = sorted((length, fixed_length, stop - start))
        points = transform_points(length + fixed_length - 1)
        by_residues = (inner * length + columns * (stop - start)) * costs.transform / 2
        by_residues += points * (inner + columns + inner * columns) * costs.pointwise + 2 * costs.call / groups
        if inner * columns * sizes[0] * sizes[1] * self.term < by_residues:
            return IntegerProduct(self.order, fixed, start, stop)
        return ResidueProduct(self.order, fixed, length, start, stop)

    def padded_length(self, length: int) -> int:
        return length if length < 16 else transform_points(length)


class ResidueSystem:
    """Primes below 2^bits whose product is more than twice any sum of 2^term_bits products of residues modulo p."""

    def __init__(self, p: int, bits: int, term_bits: int) -> None:
        moduli, product, candidate = [], 1, 2**bits - 1
        while product <= p * p << term_bits + 1:
            if flint.fmpz(candidate).is_prime():
                moduli.append(candidate)
                product = prod(moduli)
            candidate -= 2
        self.p, self.moduli, self.limbs = p, np.array(moduli, np.uint64), -(-p.bit_length() // 32)
        self.limb_weights = np.array([[pow(2, 32 * d, m) for d in range(self.limbs)] for m in moduli], np.uint64)
        self.scales = np.array([pow(product // m, -1, m) for m in moduli], np.uint64)
        weights = [(product // m << shift) % p for m in moduli for shift in (0, PART_BITS)] + [-product % p]
        self.weights = to_limbs(objects(weights), self.limbs + 1, np.uint32)

    def split(self, a: Array) -> Array:
        """Residues, along a new first axis."""
        residues = np.empty((len(self.moduli), a.size), np.uint64)
        limbs = np.ascontiguousarray(to_limbs(a, self.limbs, np.uint32).T)
        long_integers.to_residues(limbs, self.moduli, self.limb_weights, residues)
        return residues.reshape(len(residues), *a.shape)

    def join(self, residues: Array) -> Array:
        limbs = np.empty((residues[0].size, self.limbs + 1), np.uint32)
        long_integers.from_residues(residues.reshape(len(residues), -1), self.moduli, self.scales, self.weights, limbs)
        return (from_limbs(limbs) % self.p).reshape(residues.shape[1:])


_residue_system = lru_cache(maxsize=256)(ResidueSystem)


class ResidueProduct:
    """`Field.multiplier` on the word-size transforms."""

    def __init__(self, p: int, fixed: Array, length: int, start: int, stop: int) -> None:
        terms = fixed.shape[1] * min(length, fixed.shape[3])
        self.system, self.stop = _residue_system(p, MODULUS_BITS, terms.bit_length()), stop
        self.products = [
            PrimeMultiplier(modulus, residues, length, start, stop)
            for modulus, residues in zip(self.system.moduli.tolist(), self.system.split(fixed), strict=True)
        ]

    def __call__(self, a: Array) -> Array:
        pairs = zip(self.products, self.system.split(a[..., : self.stop]), strict=True)
        return self.system.join(np.stack([product(residues) for product, residues in pairs]))


class ResidueMatrix:
    """`Field.matrix_multiplier` on BLAS."""

    def __init__(self, p: int, fixed: Array) -> None:
        self.system = _residue_system(p, _MATRIX_BITS, len(fixed).bit_length())
        self.residues = self.system.split(fixed).astype(float)

    def __call__(self, a: Array) -> Array:
        count, inner, columns = self.residues.shape
        out, rows = np.zeros((len(a), columns), object), max(16, _SLAB // (count * max(inner, columns, 1)))
        for first in range(0, len(a), rows):
            residues = self.system.split(a[first : first + rows]).astype(float)
            sums = np.zeros((count, residues.shape[1], columns), np.uint64)
            for at in range(0, inner, _MATRIX_TERMS):
                terms = slice(at, at + _MATRIX_TERMS)
                sums += (residues[:, :, terms] @ self.residues[:, terms]).astype(np.uint64)
                for part, modulus in zip(sums, self.system.moduli, strict=True):
                    part -= part // modulus * modulus  # NumPy divides by a scalar far faster than it takes remainders
            out[first : first + rows] = self.system.join(sums)
        return out


class IntegerProduct:
    """`Field.multiplier` by the schoolbook, for polynomials too short to repay the way to residues and back."""

    def __init__(self, p: int, fixed: Array, start: int, stop: int) -> None:
        self.p, self.fixed, self.start, self.stop = p, fixed.copy(), start, stop

    def __call__(self, a: Array) -> Array:
        groups, _, columns, length = self.fixed.shape
        sums = np.zeros((len(a), groups, columns, self.stop - self.start), object)
        for c in range(min(length, self.stop)):
            low, high = max(self.start - c, 0), min(self.stop - c, a.shape[3])
            if low < high:
                terms = self.fixed[..., c].swapaxes(1, 2) @ a[..., low:high]
                sums[..., low + c - self.start : high + c - self.start] += terms
        return sums % self.p
