"""GF(p^m) with at most 2^16 elements, on tables of logarithms."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.extension import ConstantProduct, ExtensionField, KroneckerProduct
from planecode.algorithms.fields.moduli import Modulus, maximal_divisors, to_digits
from planecode.algorithms.kernels import logarithms
from planecode.algorithms.kernels.jit import Kernel

MAX_TABLE_ORDER = 2**16
Priced = tuple[float, Callable[[Array, int, int, int], LinearMap]]


def _generator_powers(p: int, modulus: Modulus) -> Array:
    """1, g, …, g^(q-2) for the least generator g. It is t for a Conway polynomial, but not for every modulus.

    An element is a row of digits, and multiplying by one is a matrix. Its sums stay below 2^17, so floats are exact.
    """
    degree = len(modulus) - 1
    units = p**degree - 1
    times_t = np.eye(degree, k=1, dtype=np.int64)
    times_t[-1] = np.negative(modulus[:-1]) % p
    identity = np.eye(degree, dtype=np.int64)

    def times(element: int) -> Array:
        matrix = 0 * identity
        for digit in reversed(to_digits(element, p, degree)):
            matrix = (matrix @ times_t + digit * identity) % p
        return matrix

    def is_root_of_unity(matrix: Array, exponent: int) -> bool:
        power = identity[0]
        for bit in range(exponent.bit_length()):
            if exponent >> bit & 1:
                power = power @ matrix % p
            matrix = matrix @ matrix % p
        return bool((power == identity[0]).all())

    cofactors = maximal_divisors(units)
    candidates = map(times, range(p, units + 1))
    step = next(matrix for matrix in candidates if not any(is_root_of_unity(matrix, e) for e in cofactors))
    digits = np.eye(1, degree, dtype=np.int32)
    while len(digits) < units:
        digits = np.vstack([digits, (digits @ step.astype(float)).astype(np.int32) % p])
        step = step @ step % p
    return digits[:units] @ p ** np.arange(degree)


class TableField(ExtensionField):
    releases_gil = True

    def __init__(self, base: Field, modulus: Modulus) -> None:
        super().__init__(base, modulus)
        self.dtype = np.dtype(np.uint8 if self.order <= 256 else np.uint16)
        powers = _generator_powers(self.characteristic, modulus)
        units = self.order - 1
        self.exp = self.zeros(4 * units + 1)
        self.exp[: 2 * units] = np.tile(powers, 2)
        self.log = np.full(self.order, 2 * units, np.uint32)
        self.log[powers] = np.arange(units)
        self._inverses = self.power(self.array(np.arange(self.order)), self.order - 2)
        self._weights = (self.characteristic ** np.arange(self.degree)).astype(np.uint64)

    @property
    def schoolbook_term(self) -> float:
        return self.costs.schoolbook

    def _elementwise(self, operation: Kernel, a: Array, b: Array, *tables: Any) -> Array:
        out = np.empty(np.broadcast(a, b).shape, self.dtype)
        a, b = (x if x.size == out.size else np.full(out.shape, x) for x in (a, b))
        operation(a.ravel(), b.ravel(), out.ravel(), *tables)
        return out

    def mul(self, a: Array, b: Array) -> Array:
        return self._elementwise(logarithms.mul, a, b, self.log, self.exp)

    def inv(self, a: Array) -> Array:
        return np.asarray(self._inverses.take(a))

    def power(self, a: Array, exponent: int) -> Array:
        units = self.order - 1
        logs = self.log.take(a).astype(np.int64) * (exponent % units) % units
        return np.where(a, self.exp.take(logs), self.array(exponent == 0))

    def _horner(self, operation: Kernel, coefficients: Array, points: Array, *tables: Array) -> Array:
        values = self.zeros((len(coefficients), *points.shape))
        if coefficients.shape[2] != points.shape[1]:  # the kernel checks no bounds
            raise ValueError(f"{coefficients.shape[2]} polynomials for {points.shape[1]} groups of points")
        operation(np.ascontiguousarray(coefficients), self.log.take(points), values, *tables)
        return values

    @cached_property
    def _digit_table(self) -> Array:
        elements = np.arange(self.order, dtype=np.uint32)[:, None]
        return (elements // self._weights.astype(np.uint32) % self.characteristic).astype(np.uint8)

    def digits(self, a: Array) -> Array:
        return self._digit_table.take(a, axis=0).astype(np.uint64)

    def from_digits(self, digits: Array) -> Array:
        return self.array(digits @ self._weights[: digits.shape[-1]])

    def from_products(self, digits: Array) -> Array:
        low = self.from_digits(digits[..., : self.degree])
        high = self.from_digits(digits[..., self.degree :])
        t_to_the_m = self.power(self.array(self.characteristic), self.degree)
        return self.add(low, self.mul(high, t_to_the_m))

    @abstractmethod
    def schoolbook(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        """`multiplier` in quadratic time."""

    def product_methods(self, inner: int, columns: int, length: int, fixed_length: int, width: int) -> list[Priced]:
        """Each way to make a `multiplier`, with rough nanoseconds for one group and one input."""
        shortest, middle, longest = sorted((length, fixed_length, width))
        methods: list[Priced] = [(inner * columns * shortest * middle * self.costs.schoolbook, self.schoolbook)]
        if shortest > 1:
            base = self.base.costs
            digits = self.base.padded_length((shortest + longest) * (2 * self.degree - 1))
            packing = 2.5 * base.element
            cost = digits * ((inner + columns) * (base.transform + packing) + inner * columns * base.pointwise)
            methods.append((cost, partial(KroneckerProduct, self)))
        return methods

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        fixed = fixed[..., :stop]
        length = min(length, stop)
        methods = self.product_methods(fixed.shape[1], fixed.shape[2], length, fixed.shape[3], stop - start)
        return min(methods, key=itemgetter(0))[1](fixed, length, start, stop)

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        return ConstantProduct(self, fixed)


def by_coefficient(fixed: Array) -> Array:
    """Polynomial matrices (g, s, t, length) as (g, s, length·t): a row's products with one scalar are then one run."""
    return fixed.swapaxes(2, 3).reshape(*fixed.shape[:2], -1)


def by_polynomial(sums: Array, columns: int, width: int) -> Array:
    """The inverse of `by_coefficient`, dropping any padding."""
    return np.ascontiguousarray(sums[..., : width * columns].reshape(*sums.shape[:2], width, columns).swapaxes(2, 3))


def checked_factor(a: Array, groups: int, inner: int, stop: int) -> Array:
    """The coefficients of a that matter, for a kernel that checks no bounds."""
    if a.shape[1:3] != (groups, inner):
        raise ValueError(f"cannot multiply shape {a.shape} by {groups} matrices of {inner} rows")
    return np.ascontiguousarray(a[..., :stop])
