"""What every GF(p^m) shares: its long products are products over GF(p), by Kronecker substitution."""

from abc import abstractmethod
from functools import cached_property

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.moduli import Modulus


class ExtensionField(Field):
    """GF(p)[t] modulo an irreducible polynomial, over the prime field `base`."""

    modulus: Modulus

    def __init__(self, base: Field, modulus: Modulus) -> None:
        self.base = base
        self.modulus = modulus
        self.characteristic = base.order
        self.degree = len(modulus) - 1
        self.order = self.characteristic**self.degree

    @abstractmethod
    def digits(self, a: Array) -> Array:
        """The m coefficients of each element, in the prime field, along a new last axis."""

    @abstractmethod
    def from_digits(self, digits: Array) -> Array:
        """The inverse of `digits`."""

    def from_products(self, digits: Array) -> Array:
        """Elements from polynomials in t with 2m - 1 coefficients."""
        low = digits[..., : self.degree]
        high = digits[..., self.degree :]
        folded = self._fold(high.reshape(-1, self.degree - 1)).reshape(low.shape)
        return self.from_digits(self.base.add(low, folded))

    @cached_property
    def _fold(self) -> LinearMap:
        """The matrix whose rows are the digits of t^m, …, t^(2m-2)."""
        base = self.base
        rows = base.zeros((self.degree - 1, self.degree))
        rows[0] = base.neg(base.array(self.modulus[:-1]))
        for i in range(1, len(rows)):
            rows[i, 1:] = rows[i - 1, :-1]
            rows[i] = base.add(rows[i], base.mul(rows[i - 1, -1:], rows[0]))
        return base.matrix_multiplier(rows)


class KroneckerProduct:
    """`Field.multiplier` through x = t^(2m-1): the digits of two coefficients' product never reach the next one."""

    def __init__(self, field: ExtensionField, fixed: Array, length: int, start: int, stop: int) -> None:
        self.field = field
        self.stride = 2 * field.degree - 1
        packed_length = length * self.stride - field.degree + 1
        self.product = field.base.multiplier(self._pack(fixed), packed_length, start * self.stride, stop * self.stride)

    def _pack(self, polynomials: Array) -> Array:
        packed = self.field.base.zeros((*polynomials.shape, self.stride))
        packed[..., : self.field.degree] = self.field.digits(polynomials)
        return packed.reshape(*polynomials.shape[:-1], -1)[..., : 1 - self.field.degree]

    def __call__(self, a: Array) -> Array:
        packed = self.product(self._pack(a))
        return self.field.from_products(packed.reshape(*packed.shape[:-1], -1, self.stride))


class ConstantProduct:
    """`Field.matrix_multiplier` as a product of constant polynomials."""

    def __init__(self, field: Field, fixed: Array) -> None:
        self.field = field
        self.columns = fixed.shape[1]
        self.product = field.multiplier(fixed[None, :, :, None], 1, 0, 1) if fixed.size else None

    def __call__(self, a: Array) -> Array:
        if self.product is None or not len(a):
            return self.field.zeros((len(a), self.columns))
        return self.product(a[:, None, :, None])[:, 0, :, 0]
