"""GF(p) for p > 2^64."""

import flint
import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.multiword.base import LargeField, from_limbs, objects, to_limbs
from planecode.algorithms.fields.multiword.residue_system import ResidueMatrix, ResidueProduct
from planecode.algorithms.fields.prices import Costs, Prices, large_prime_costs
from planecode.algorithms.kernels.multiword import long_integers
from planecode.algorithms.kernels.prime.multiplier import transform_points

_FEW_PRODUCTS = 64  # up to here Python's own integers beat the way to limbs and back


class LargePrimeField(LargeField):
    """The integers modulo p. The caller has checked that p is prime."""

    degree = 1
    modulus = None

    def __init__(self, p: int) -> None:
        self.order = self.characteristic = p
        self._context = flint.fmpz_mod_ctx(p)
        self._ring = Montgomery(p)

    def costs_at(self, prices: Prices) -> Costs:
        return large_prime_costs(prices, self.order.bit_length())

    def add(self, a: Array, b: Array) -> Array:
        return objects((a + b) % self.order)

    def sub(self, a: Array, b: Array) -> Array:
        return objects((a - b) % self.order)

    def mul(self, a: Array, b: Array) -> Array:
        if np.broadcast(a, b).size <= _FEW_PRODUCTS:
            return objects(a * b % self.order)
        ring = self._ring
        smaller, larger = sorted(map(objects, (a, b)), key=np.size)
        return ring.integers(ring.multiply_add(ring.limbs(larger), ring.scaled(smaller), ring.zero))

    def inverse(self, element: int) -> int:
        return int(self._context(element).inverse())

    def horner(self, coefficients: Array, points: Array) -> Array:
        if len(coefficients) * points.size <= _FEW_PRODUCTS // 4:
            return super().horner(coefficients, points)
        ring = self._ring
        terms = ring.limbs(coefficients)
        scaled = ring.scaled(points)
        values = np.zeros((len(coefficients), *scaled.shape), np.uint32)
        for i in reversed(range(coefficients.shape[1])):
            values = ring.multiply_add(values, scaled, terms[:, i : i + 1])
        return ring.integers(values)

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        ring = self._ring
        others = np.flatnonzero(matrix[:, column])
        others = others[others != row, None]
        columns = column + np.flatnonzero(matrix[row, column:])
        factors = matrix[others, column] * (self.order - self.inverse(matrix[row, column])) % self.order
        pivot_row = matrix[row, columns]
        block = matrix[others, columns]
        if block.size <= _FEW_PRODUCTS:
            matrix[others, columns] = (block + factors * pivot_row) % self.order
        else:
            sums = ring.multiply_add(ring.scaled(factors), ring.limbs(pivot_row), ring.limbs(block))
            matrix[others, columns] = ring.integers(sums)

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        return ResidueMatrix(self.order, fixed)

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        fixed = fixed[..., :stop]
        length = min(length, stop)
        costs = self.costs
        groups, inner, columns, fixed_length = fixed.shape
        sizes = sorted((length, fixed_length, stop - start))
        points = transform_points(length + fixed_length - 1)
        by_residues = (inner * length + columns * (stop - start)) * costs.transform / 2
        by_residues += points * (inner + columns + inner * columns) * costs.pointwise + 2 * costs.call / groups
        if inner * columns * sizes[0] * sizes[1] * costs.schoolbook < by_residues:
            return IntegerProduct(self.order, fixed, start, stop)
        return ResidueProduct(self.order, fixed, length, start, stop)

    def padded_length(self, length: int) -> int:
        return length if length < 16 else transform_points(length)


class Montgomery:
    """Products on 32-bit limbs, which lie along a last axis. One factor is `scaled` by R, which the product removes."""

    def __init__(self, p: int) -> None:
        self.count = -(-p.bit_length() // 32)
        self.p, self.zero, self.r_squared = self.limbs(objects([p, 0, pow(2, 64 * self.count, p)]))
        self.minus_inverse = np.uint32(pow(-p, -1, 2**32))

    def limbs(self, a: Array) -> Array:
        return to_limbs(a, self.count, np.uint32).reshape(*a.shape, self.count)

    def scaled(self, a: Array) -> Array:
        return self.multiply_add(self.limbs(a), self.r_squared, self.zero)

    def multiply_add(self, *operands: Array) -> Array:
        out = np.empty(np.broadcast(*operands).shape, np.uint32)
        # The kernel repeats an operand that lacks leading axes. Any other is written out.
        whole = (x if x.shape == out.shape[-x.ndim :] else np.broadcast_to(x, out.shape) for x in operands)
        rows = [x.ravel().reshape(-1, self.count) for x in whole]
        long_integers.montgomery(*rows, self.p, self.minus_inverse, out.reshape(-1, self.count))
        return out

    def integers(self, limbs: Array) -> Array:
        return from_limbs(limbs.reshape(-1, self.count)).reshape(limbs.shape[:-1])


class IntegerProduct:
    """`Field.multiplier` by the schoolbook, for polynomials too short to repay the way to residues and back."""

    def __init__(self, p: int, fixed: Array, start: int, stop: int) -> None:
        self.p = p
        self.fixed = fixed.copy()
        self.start = start
        self.stop = stop

    def __call__(self, a: Array) -> Array:
        groups, _, columns, length = self.fixed.shape
        sums = np.zeros((len(a), groups, columns, self.stop - self.start), object)
        for c in range(min(length, self.stop)):
            low = max(self.start - c, 0)
            high = min(self.stop - c, a.shape[3])
            if low < high:
                terms = self.fixed[..., c].swapaxes(1, 2) @ a[..., low:high]
                sums[..., low + c - self.start : high + c - self.start] += terms
        return sums % self.p
