"""GF(p^m) for odd p and at most 2^16 elements: products by logarithms, sums on packed digits."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.m_basis import CompiledMBasis
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.prices import Costs, Prices, odd_costs
from planecode.algorithms.fields.tables import TableField, by_coefficient, by_polynomial, checked_factor
from planecode.algorithms.kernels.odd import m_basis
from planecode.algorithms.kernels.odd import products as odd_products
from planecode.algorithms.kernels.odd.products import CONSTANTS, LOG, PACK, PACK_NEGATED, TILE, UNPACK_HIGH, UNPACK_LOW


class OddField(TableField):
    def __init__(self, base: Field, modulus: Modulus) -> None:
        super().__init__(base, modulus)
        self.table = self._packing_table()
        self.packed_powers = self.table[PACK].take(self.exp)
        tables = (self.table, self.packed_powers, self.order - 1)
        pack = self.table[PACK].take
        self.m_basis = CompiledMBasis(m_basis.on_packed, tables, np.uint32, pack, self.unpack)

    def costs_at(self, prices: Prices) -> Costs:
        return odd_costs(prices, self.degree, self.dtype.itemsize)

    def _packing_table(self) -> Array:
        p = self.characteristic
        elements = np.arange(self.order)
        slot = p.bit_length() + 1
        half = (self.degree + 1) // 2
        places = 1 << slot * np.arange(self.degree)
        digits = self.digits(elements).astype(np.int64)
        packed = digits @ places
        low = elements[: p**half]
        high = elements[:: p**half]
        table = np.zeros((CONSTANTS + 1, max(self.order, 1 << slot * half)), np.uint32)
        table[LOG, elements] = self.log
        table[PACK, elements] = packed
        table[PACK_NEGATED, elements] = -digits % p @ places
        table[UNPACK_LOW, packed[low]] = low
        table[UNPACK_HIGH, packed[high] >> slot * half] = high
        top = 1 << slot - 1
        table[CONSTANTS, :5] = p, (top - p) * places.sum(), top * places.sum(), slot - 1, slot * half
        return table

    def add(self, a: Array, b: Array) -> Array:
        return self._elementwise(odd_products.add, a, b, self.table, PACK)

    def sub(self, a: Array, b: Array) -> Array:
        return self._elementwise(odd_products.add, a, b, self.table, PACK_NEGATED)

    def unpack(self, packed: Array) -> Array:
        out = np.empty(packed.shape, self.dtype)
        odd_products.unpack(packed.ravel(), out.ravel(), self.table)
        return out

    def schoolbook(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        return LogarithmProduct(self, fixed, start, stop)

    def horner(self, coefficients: Array, points: Array) -> Array:
        return self._horner(odd_products.horner, coefficients, points, self.table, self.packed_powers)

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        odd_products.eliminate(matrix, row, column, self.order - 1, self.table, self.packed_powers)


class LogarithmProduct:
    """Schoolbook products. A matrix of constants that meets many rows has its rows' multiples tabulated."""

    def __init__(self, field: OddField, fixed: Array, start: int, stop: int) -> None:
        self.field = field
        self.columns = fixed.shape[2]
        self.start = start
        self.stop = stop
        self.logs = field.log.take(by_coefficient(fixed))

    def __call__(self, a: Array) -> Array:
        field = self.field
        groups, inner, _ = self.logs.shape
        width = self.stop - self.start
        a = checked_factor(a, groups, inner, self.stop)
        sums = np.zeros((len(a), groups, width * self.columns), np.uint32)
        if groups == self.stop == 1 and (digits := self._digits_to_tabulate(len(a))):
            self._by_tables(a[:, 0, :, 0], digits, sums[:, 0])
        else:
            layout = (self.columns, self.start * self.columns)
            odd_products.convolve(field.log.take(a), self.logs, layout, field.table, field.packed_powers, sums)
        return by_polynomial(field.unpack(sums), self.columns, width)

    def _digits_to_tabulate(self, rows: int) -> int:
        """How many digits one table should cover, or 0 if tables do not pay."""
        product = self.field.costs.schoolbook
        p = self.field.characteristic
        m = self.field.degree
        padded = -(-self.columns // TILE) * TILE
        costs = {0: rows * self.columns * product}
        for digits in range(1, m + 1):
            if p**digits <= 256:
                one_table = (p**digits + rows) * self.field.prices.packed_sum + digits * product
                costs[digits] = -(-m // digits) * padded * one_table
        return min(costs, key=costs.__getitem__)

    def _by_tables(self, a: Array, digits: int, sums: Array) -> None:
        field = self.field
        p = self.field.characteristic
        count = -(-field.degree // digits)
        weights = p ** np.arange(count * digits).reshape(count, digits)
        parts = (np.arange(field.order) // weights[:, :1] % p**digits).astype(np.uint8)
        logs = field.log[np.where(weights < field.order, weights, 0)]
        odd_products.tabled_product(parts.take(a.T, axis=1), self.logs[0], logs, field.table, field.packed_powers, sums)
