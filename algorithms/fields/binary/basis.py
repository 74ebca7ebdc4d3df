"""Elements of GF(2^m) on another basis. A *symbol* is then the integer whose bit i is the coordinate on basis[i]."""

from functools import cached_property

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.kernels.binary.bit_maps import map_bits
from planecode.algorithms.kernels.memory import recycled
from planecode.algorithms.quoting import show

_FEWEST_FOR_KERNEL = 1024  # symbols. Fewer are looked up, so one word never waits for the compiler.


class Basis:
    """`read` takes symbols to elements, and `write` takes them back."""

    def __init__(self, field: Field, elements: Array) -> None:
        named = f"GF({show(field.order)})"
        if field.characteristic != 2:
            raise InputError(f"basis is given, but needs a field GF(2^m), and the symbols lie in {named}")
        if len(elements) != field.degree:
            raise InputError(f"basis has {len(elements)} elements, but one of {named} has {field.degree}")
        self._field = field
        self.elements = elements
        images = list(map(int, elements))
        self.is_usual = images == [1 << i for i in range(field.degree)]
        self.read = BitMap(field, images)
        self.write = BitMap(field, _inverse(images))

    def multiplications(self, factors: Array) -> Array:
        """By each factor, from symbols to symbols, as a table for the kernels. Sums need no table on any basis."""
        assert isinstance(self._field, BitMatrixField)
        return self._field.bit_matrices(self.write(self._field.mul(factors[:, None], self.elements)))

    @cached_property
    def matrices(self) -> Array:
        """With these in place of the field's, a program works on symbols as they are."""
        assert isinstance(self._field, BitMatrixField)
        return self.multiplications(self._field.byte_factors)


def _inverse(images: list[int]) -> list[int]:
    """Gauss–Jordan elimination, on integers that have an element in their low half and its symbol in the high one."""
    m = len(images)
    rows: dict[int, int] = {}  # by the bit that only this row has
    for i, image in enumerate(images):
        row = image | 1 << (m + i)
        for bit, earlier in rows.items():
            if row & bit:
                row ^= earlier
        pivot = row & -row
        if pivot >> m:
            raise InputError(f"basis[{i}] is {show(image)}, which is 0 or a sum of earlier ones, so this is no basis")
        rows = {bit: earlier ^ row if earlier & pivot else earlier for bit, earlier in rows.items()}
        rows[pivot] = row
    return [rows[1 << i] >> m for i in range(m)]


class BitMap:
    """The map, linear over GF(2), that takes 2^i to images[i]. It works on arrays of the field's dtype."""

    def __init__(self, field: Field, images: list[int]) -> None:
        self._field = field
        self._images = field.array(images)
        self._path = field.path if isinstance(field, BitMatrixField) else None

    def __call__(self, values: Array) -> Array:
        """In a new, contiguous array."""
        if self._path and values.size < _FEWEST_FOR_KERNEL:
            return self.table.take(values, mode="wrap")
        return self.into(recycled(values.shape, values.dtype), values)

    def in_place(self, values: Array) -> Array:
        """For an array that nobody else holds. It gives the result, which is a new array if need be."""
        return self.into(values, values) if values.flags.c_contiguous and values.flags.writeable else self(values)

    def into(self, target: Array, values: Array) -> Array:
        """The target is contiguous. It is the values themselves, or does not overlap them."""
        if self._path is None:
            target[...] = self._byte_by_byte(values)
        elif values.size < _FEWEST_FOR_KERNEL:
            target[...] = self.table.take(values, mode="wrap")
        else:
            map_bits(self._path)(self._matrices, self.table, values.ravel(), target.ravel())
        return target

    @cached_property
    def table(self) -> Array:
        """The image of every value, for a field of up to 2^16 elements."""
        return _span(self._images)

    @cached_property
    def _matrices(self) -> Array:
        """A table of factors, as `symbols.factor` reads it, whose first is this map. A second byte adds nothing."""
        assert isinstance(self._field, BitMatrixField)
        first = self._field.bit_matrices(self._images[None])
        return np.concatenate([first, np.zeros(256 * len(first), first.dtype)])

    @cached_property
    def _byte_tables(self) -> list[Array]:
        return [_span(self._images[first : first + 8]) for first in range(0, len(self._images), 8)]

    def _byte_by_byte(self, values: Array) -> Array:
        total = np.zeros_like(values)
        for byte, table in enumerate(self._byte_tables):
            total ^= table[(values >> 8 * byte & len(table) - 1).astype(np.intp)]
        return total


def _span(images: Array) -> Array:
    sums = np.zeros(1, images.dtype)
    for i in range(len(images)):
        sums = np.concatenate([sums, sums ^ images[i : i + 1]])
    return sums
