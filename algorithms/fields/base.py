"""The array-level interface that every algorithm is written against."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from planecode.algorithms.fields.prices import REFERENCE, TABLES, Costs, Prices

Array = np.ndarray
Shards = Array | list[Array]  # equally long rows: each has the symbols of many words at one position
Shape = int | tuple[int, ...]
# A linear map with its fixed operand prepared. It is an object, not a closure, so that `footprint` sees its arrays.
# Threads share it, so a call changes nothing in it.
LinearMap = Callable[[Array], Array]


class ProductShape(NamedTuple):
    """Coefficients start, …, stop - 1 of a·b, for matrices of polynomials with these numbers of coefficients."""

    rows: int
    inner: int
    columns: int
    a_length: int
    b_length: int
    start: int
    stop: int


class MatrixProduct(Protocol):
    """A way to take the products of one `ProductShape`, with neither factor prepared."""

    time: float  # nanoseconds

    def __call__(self, a: Array, b: Array) -> Array: ...


# `approximants.pm_basis` in quadratic time, from F, the degrees and the cap. It gives None if a target has no solution.
MBasis = Callable[[Array, Array, int], Array | None]


class Field(ABC):
    """A finite field whose elements are the entries of NumPy arrays of `dtype`.

    An entry is the element's integer form: its base-p digits are the coefficients of 1, t, t², …. Only a
    `QuadraticExtension` differs, and holds pairs. Operations take arrays of any strides, read-only, empty and
    0-dimensional ones too, trust that entries are in range, and return new arrays.
    """

    order: int
    characteristic: int
    degree: int
    modulus: tuple[int, ...] | None  # constant term first; None for a prime field
    dtype: np.dtype[Any]
    has_short_tree = False
    releases_gil: bool  # False where long operations run in python-flint or on Python integers
    m_basis: MBasis | None = None  # without one, approximant bases start from a loop over `eliminate`

    @cached_property
    def prices(self) -> Prices:
        """This CPU's table."""
        from planecode.algorithms.kernels.binary.byte_paths import available_paths  # a client must not load LLVM

        return TABLES[available_paths()[0]]

    @abstractmethod
    def costs_at(self, prices: Prices) -> Costs:
        """What this field's operations take at these prices."""

    @cached_property
    def costs(self) -> Costs:
        """On this CPU, for choosing between methods."""
        return self.costs_at(self.prices)

    @cached_property
    def reference_costs(self) -> Costs:
        """The same on every CPU and in every release, for estimates that an id or a stored registration relies on."""
        return self.costs_at(REFERENCE)

    def array(self, integers: Any) -> Array:
        """Elements from their integer forms: an integer, nested lists or an integer array."""
        return np.asarray(integers, dtype=self.dtype)

    def to_integers(self, a: Array) -> Array:
        """Elements as an array of integers, to store or to show."""
        return a

    def from_integers(self, integers: Array) -> Array:
        """The inverse of `to_integers`."""
        return self.array(integers)

    def zeros(self, shape: Shape) -> Array:
        return np.zeros(shape, self.dtype)

    def ones(self, shape: Shape) -> Array:
        return np.full(shape, self.array(1), self.dtype)

    def random(self, shape: Shape, rng: "np.random.Generator") -> Array:
        if self.order <= 2**64:
            return self.array(rng.integers(self.order, size=shape, dtype=np.uint64))
        source = random.Random(rng.bytes(16))
        return self.array([source.randrange(self.order) for _ in range(int(np.prod(shape)))]).reshape(shape)

    def nonzero(self, a: Array) -> Array:
        """A boolean array: which entries are not zero."""
        return np.asarray(a != 0)

    @abstractmethod
    def add(self, a: Array, b: Array) -> Array:
        """a + b, broadcast."""

    @abstractmethod
    def sub(self, a: Array, b: Array) -> Array:
        """a - b, broadcast."""

    @abstractmethod
    def mul(self, a: Array, b: Array) -> Array:
        """a · b, broadcast."""

    def neg(self, a: Array) -> Array:
        return self.sub(self.zeros(()), a)

    def inv(self, a: Array) -> Array:
        """1 / a, for entries that are not zero."""
        return self.power(a, self.order - 2)

    def power(self, a: Array, exponent: int) -> Array:
        result = self.ones(np.shape(a))
        for bit in bin(exponent)[2:]:
            result = self.mul(result, result)
            if bit == "1":
                result = self.mul(result, a)
        return result

    def powers(self, a: Array, count: int) -> Array:
        """1, a, …, a^(count-1), along a new first axis."""
        table = self.ones((count, *np.shape(a)))
        known = 1
        while known < count:
            new = min(known, count - known)
            table[known : known + new] = self.mul(table[:new], self.mul(table[known - 1 : known], a))
            known += new
        return table

    @abstractmethod
    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        """The map a ↦ a · fixed, from shape (r, s) to (r, t), for `fixed` of shape (s, t)."""

    def matmul(self, a: Array, b: Array) -> Array:
        return self.matrix_multiplier(b)(a)

    @abstractmethod
    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        """Products with g fixed s × t matrices of polynomials, in quasi-linear time.

        `fixed` has shape (g, s, t, any). The map takes a of shape (r, g, s, at most `length`), and gives shape
        (r, g, t, stop - start): entry [i, k, j] is coefficients start, …, stop - 1 of Σ_l a[i, k, l] · fixed[k, l, j].
        Every axis has size 1 or more, and start < stop. Coefficients past the product's degree are zero.
        """

    def matrix_products(self, shape: ProductShape) -> list[MatrixProduct]:
        """Methods of this field's own, if it has any that beat those which all fields share."""
        return []

    def padded_length(self, length: int) -> int:
        """The length whose cost a product of this length has, since transforms come in steps."""
        return length

    def has_bivariate_multiplier(self, rows: int, length: int) -> bool:
        """Whether it can make products of so many rows, of this length for each piece."""
        return False

    def bivariate_multiplier(self, pieces: Array, rows: int, columns: int) -> LinearMap:
        """(f₁, …, f_s) ↦ Σ f_k·g_k, with a transform in each variable: from (r, s, rows, columns) to r whole products.

        `pieces` has shape (t, s, any, w), and g_k = Σ_j pieces[j, k]·x^(j·w). If t > 1, then w ≥ columns - 1.
        """
        raise NotImplementedError

    def horner(self, coefficients: Array, points: Array) -> Array:
        """Values of g short polynomials at m points each, for r inputs: (r, length, g) and (m, g) give (r, m, g)."""
        values = self.zeros((len(coefficients), *points.shape))
        for i in reversed(range(coefficients.shape[1])):
            values = self.add(self.mul(values, points), coefficients[:, i : i + 1])
        return values

    def short_tree(self, siblings: Sequence[Array]) -> LinearMap:
        """From the scaled remainders of g nodes of d = 2^k points, of shape (r, g, d), to the values at those points.

        `siblings` has an array of shape (g, d/c, c + 1) for c = d/2, …, 1: for each node of c points, its sibling.
        """
        raise NotImplementedError

    def evaluator(self, points: Array, length: int) -> LinearMap | None:
        """A method of this field's own that beats a subproduct tree on these points, if it has one.

        `points` has shape (g, m). The map takes (r, g, length) coefficients to (r, g, m) values.
        """
        return None

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        """In a C-contiguous matrix, in place, subtract multiples of `row` from all other rows to clear `column`.

        The pivot matrix[row, column] is not zero, and entries left of it count as zero: those columns are not touched.
        """
        factors = self.mul(matrix[:, column : column + 1], self.inv(matrix[row, column : column + 1]))
        factors[row] = self.zeros(())
        matrix[:, column:] = self.sub(matrix[:, column:], self.mul(factors, matrix[row, column:]))
