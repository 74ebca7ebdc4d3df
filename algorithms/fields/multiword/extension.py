"""GF(p^m) with more than 2^16 elements, as digits over the prime field."""

from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.extension import ConstantProduct, ExtensionField, KroneckerProduct
from planecode.algorithms.fields.moduli import Modulus, flint_polynomial, from_digits, to_digits
from planecode.algorithms.fields.multiword.base import LargeField, from_limbs, objects, to_limbs
from planecode.algorithms.fields.prices import Costs, Prices, large_binary_costs, large_extension_costs
from planecode.algorithms.kernels.multiword import long_integers

_divmod: Any = np.frompyfunc(divmod, 2, 2)
_SCHOOLBOOK_DEGREE = 8  # above this a product of two elements is worth a transform
_SLAB = 2**22  # digits of elementwise products that are held at once


class LargeExtensionField(LargeField, ExtensionField):
    def __init__(self, base: Field, modulus: Modulus) -> None:
        super().__init__(base, modulus)
        m = self.degree
        p = self.characteristic
        # Python integers are cut into words of this many digits, and NumPy cuts the words.
        self._word_digits = max((count for count in range(1, 64) if p**count < 2**64), default=1)
        self._words = -(-m // self._word_digits)

    def costs_at(self, prices: Prices) -> Costs:
        m = self.degree
        points = self.base.padded_length(2 * m - 1) if m > _SCHOOLBOOK_DEGREE else None
        return large_extension_costs(prices, self.base.costs_at(prices), m, self._words, points)

    def padded_length(self, length: int) -> int:
        stride = 2 * self.degree - 1
        return -(-self.base.padded_length(length * stride) // stride)

    def digits(self, a: Array) -> Array:
        a = objects(a)
        p = self.characteristic
        rest = a.ravel()
        words = self.base.zeros((self._words, a.size))
        for word in words[:-1]:
            rest, word[:] = _divmod(rest, objects(p**self._word_digits))
        words[-1] = rest
        digits = self.base.zeros((self._words, min(self._word_digits, self.degree), a.size))
        for place in range(digits.shape[1] - 1):
            quotients = words // p
            digits[:, place] = words - quotients * p
            words = quotients
        digits[:, -1] = words
        return digits.reshape(self._words * digits.shape[1], a.size)[: self.degree].T.reshape(*a.shape, self.degree)

    def from_digits(self, digits: Array) -> Array:
        p = self.characteristic
        flat = digits.reshape(-1, self.degree)
        weights = self.base.array([p**place for place in range(self._word_digits)])
        words = [flat[:, first : first + len(weights)] for first in range(0, self.degree, len(weights))]
        total, *lower = (objects(word @ weights[: word.shape[1]]) for word in reversed(words))
        for word in lower:
            total = total * p ** len(weights) + word
        return total.reshape(digits.shape[:-1])

    def add(self, a: Array, b: Array) -> Array:
        return self.from_digits(self.base.add(self.digits(a), self.digits(b)))

    def sub(self, a: Array, b: Array) -> Array:
        return self.from_digits(self.base.sub(self.digits(a), self.digits(b)))

    def mul(self, a: Array, b: Array) -> Array:
        a = objects(a)
        b = objects(b)
        shape = np.broadcast(a, b).shape
        m = self.degree
        base = self.base
        if m <= _SCHOOLBOOK_DEGREE:
            left = self.digits(a)
            right = self.digits(b)
            products = base.zeros((*shape, 2 * m - 1))
            for i in range(m):
                products[..., i : i + m] = base.add(products[..., i : i + m], base.mul(left[..., i : i + 1], right))
            return self.from_products(products)
        out = self.zeros(shape)
        step = _SLAB // base.padded_length(2 * m)
        a, b = (np.broadcast_to(x, shape).reshape(-1, 1, 1, 1) for x in (a, b))
        for first in range(0, out.size, step):
            part = slice(first, first + step)
            out.ravel()[part] = KroneckerProduct(self, b[part], 1, 0, 1)(a[part].swapaxes(0, 1)).ravel()
        return out

    def inverse(self, element: int) -> int:
        p = self.characteristic
        _, inverse, _ = flint_polynomial(p, to_digits(element, p, self.degree)).xgcd(flint_polynomial(p, self.modulus))
        return from_digits(inverse.coeffs(), p)

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        return DigitMatrix(self, fixed) if self.degree <= _SCHOOLBOOK_DEGREE else ConstantProduct(self, fixed)

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        return KroneckerProduct(self, fixed[..., :stop], length, start, stop)


class DigitMatrix:
    """`Field.matrix_multiplier` as m matrix products over the prime field, one for each digit of the varying factor."""

    def __init__(self, field: ExtensionField, fixed: Array) -> None:
        self.field = field
        self.columns = fixed.shape[1]
        self.product = field.base.matrix_multiplier(
            field.digits(fixed).reshape(len(fixed), self.columns * field.degree)
        )

    def __call__(self, a: Array) -> Array:
        field = self.field
        base = self.field.base
        m = self.field.degree
        digits = field.digits(a)
        sums = base.zeros((len(a), self.columns, 2 * m - 1))
        for i in range(m):
            sums[..., i : i + m] = base.add(
                sums[..., i : i + m], self.product(digits[..., i]).reshape(len(a), self.columns, m)
            )
        return field.from_products(sums)


class LargeBinaryField(LargeExtensionField):
    """In characteristic 2 the integer form is already the vector of digits."""

    def __init__(self, base: Field, modulus: Modulus) -> None:
        super().__init__(base, modulus)
        self._words = -(-self.degree // 64)
        self._polynomial = from_digits(modulus, 2)
        self._reducer = to_limbs(objects(self._polynomial), self._words + 1, np.uint64)[0, :-1]

    def costs_at(self, prices: Prices) -> Costs:
        return large_binary_costs(prices, super().costs_at(prices), self.degree, self._words)

    def digits(self, a: Array) -> Array:
        bits = np.unpackbits(to_limbs(a, 8 * self._words, np.uint8), axis=1, count=self.degree, bitorder="little")
        return bits.astype(np.uint64).reshape(*a.shape, self.degree)

    def from_digits(self, digits: Array) -> Array:
        bits = digits.astype(np.uint8).reshape(-1, self.degree)
        return from_limbs(np.packbits(bits, axis=1, bitorder="little")).reshape(digits.shape[:-1])

    def add(self, a: Array, b: Array) -> Array:
        return objects(objects(a) ^ objects(b))

    sub = add

    def mul(self, a: Array, b: Array) -> Array:
        a = objects(a)
        b = objects(b)
        shape = np.broadcast(a, b).shape
        out = np.zeros((self._words, int(np.prod(shape))), np.uint64)
        long_integers.carryless_mul(self._columns(a, shape), self._columns(b, shape), self._reducer, self.degree, out)
        return from_limbs(out.T).reshape(shape)

    def _columns(self, a: Array, shape: tuple[int, ...]) -> Array:
        words = to_limbs(a, self._words, np.uint64).reshape(*a.shape, self._words)
        return np.ascontiguousarray(np.broadcast_to(words, (*shape, self._words)).reshape(-1, self._words).T)

    def inverse(self, element: int) -> int:
        """Euclid's algorithm, keeping u ≡ g·element and v ≡ h·element."""
        u = element
        v = self._polynomial
        g = 1
        h = 0
        while u != 1:
            if u.bit_length() < v.bit_length():
                u, v = v, u
                g, h = h, g
            shift = u.bit_length() - v.bit_length()
            u = u ^ v << shift
            g = g ^ h << shift
        return g
