"""Arithmetic on a *strip*: an array of slots, each of which holds a symbol in every lane of some vectors.

A symbol takes 32 bits there if the prime fits, and otherwise several digits, each in a row of its slot. Outside a
strip, symbols are limbs.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import as_elements, as_limbs
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.kernels.prime.int32.systems import factors
from planecode.algorithms.kernels.roots import digits, folds, long, short
from planecode.algorithms.kernels.roots.strips import LANE_STEP, gather, scatter


def bit_reversal(order: int) -> Array:
    return np.arange(order).reshape((2,) * (order.bit_length() - 1)).T.ravel()


def lane_bytes(field: Field) -> int:
    """Of one element in a strip."""
    return 4 if field.order < short.SHORT_PRIMES else 8 * _digit_count(field.order)


@lru_cache(maxsize=64)
def _digit_count(p: int) -> int:
    return digits.digit_sizes(p)[0]


class Arithmetic(ABC):
    """`powers` are all those of a root of unity. Leaf j is its power to the bit reversal of j."""

    dtype: np.dtype
    rows: int

    def __init__(self, field: Field, powers: Array) -> None:
        self.field = field
        self._powers = as_limbs(field, powers)
        self._exponents = bit_reversal(len(powers))
        self._twists: dict[tuple[int, ...], Array] = {}

    @abstractmethod
    def factors(self, symbols: Array) -> Array:
        """For `scale`: one for each slot."""

    @abstractmethod
    def lane_factors(self, symbols: Array, lanes: int) -> Array:
        """For `multiply`: one for each lane of each slot."""

    @abstractmethod
    def read(self, lines: Array, slots: Array, strip: Array) -> None:
        """Each of the lines, of shape (groups, lines, positions, limbs), becomes a lane."""

    @abstractmethod
    def write(self, lines: Array, slots: Array, strip: Array, by: Array | None) -> None:
        """The inverse of `read`, after `scale`. It spoils the strip."""

    @abstractmethod
    def scale(self, strip: Array, slots: Array, by: Array) -> None: ...

    @abstractmethod
    def multiply(self, strip: Array, by: Array) -> None: ...

    @abstractmethod
    def reduce(self, strip: Array) -> None:
        """Undo the growth of the numbers in transforms, as `scale` and `multiply` also do."""

    @abstractmethod
    def turn(self, source: Array, target: Array) -> None:
        """Slots become lanes, and lanes slots."""

    @abstractmethod
    def inverse(self, strip: Array) -> None:
        """From the values at the first leaves to len(strip) times the coefficients."""

    @abstractmethod
    def forward(self, strip: Array, size: int, node: int) -> None:
        """From the coefficients in the first `size` slots, fill all with values, from leaf node·size on."""

    def read_folded(self, symbols: Array, strip: Array) -> None:
        """The symbols fill one slot after the other."""
        self.read(_lanes_of(symbols, strip), np.arange(len(strip)), strip)

    def write_folded(self, symbols: Array, strip: Array) -> None:
        self.write(_lanes_of(symbols, strip), np.arange(len(strip)), strip, None)

    def leaves(self, numbers: Array) -> Array:
        return self._powers.take(self._exponents[numbers], axis=0)

    def constant(self, value: int, count: int = 1) -> Array:
        return as_limbs(self.field, self.field.array([value % self.field.order])).repeat(count, axis=0)

    def products(self, a: Array, b: Array) -> Array:
        """Of two equally long runs of symbols."""
        return self.field.mul(a, b)

    def powers(self, base: int, count: int) -> Array:
        powers = self.constant(1)
        while (known := len(powers)) < count:
            step = self.constant(pow(base, known, self.field.order), known)
            powers = np.concatenate([powers, self.products(powers, step)])
        return powers[:count]

    def quotients(self, numerator: int, symbols: Array) -> Array:
        """The numerator over each symbol, by one inversion and three products for each."""
        if len(symbols) == 1:
            return self.constant(numerator * pow(int(as_elements(self.field, symbols)[0]), -1, self.field.order))
        half = len(symbols) // 2
        left = symbols[:half]
        right = symbols[half : 2 * half]
        above = self.quotients(numerator, np.concatenate([self.products(left, right), symbols[2 * half :]]))
        paired = self.products(np.concatenate([above[:half], above[:half]]), np.concatenate([right, left]))
        return np.concatenate([paired, above[half:]])

    def twists(self, first: int, count: int, lanes: int) -> Array:
        """For a folded line, at `count` leaves from the `first`: the powers of each slot's first leaf."""
        if (key := (first, count, lanes)) not in self._twists:
            self._twists[key] = self.lane_factors(self._slot_powers(first, count, np.arange(lanes)), lanes)
        return self._twists[key]

    def untwists(self, count: int, lanes: int) -> Array:
        """The inverses of the first `twists`, over `count`."""
        if (key := (count, lanes)) not in self._twists:
            shares = self.constant(pow(count, -1, self.field.order), count)
            inverses = self._slot_powers(0, count, -np.arange(lanes))
            self._twists[key] = self.lane_factors(self.products(inverses, shares), lanes)
        return self._twists[key]

    def _slot_powers(self, first: int, count: int, exponents: Array) -> Array:
        products = self._exponents[first : first + count : len(exponents), None] * exponents
        return self._powers.take(products.ravel() & len(self._powers) - 1, axis=0)


def _lanes_of(symbols: Array, strip: Array) -> Array:
    """A view in which each lane of the strip is a line."""
    return symbols.reshape(1, len(strip), strip.shape[2], symbols.shape[1]).swapaxes(1, 2)


class ShortArithmetic(Arithmetic):
    dtype = np.dtype(np.uint32)
    rows = 1

    def __init__(self, field: Field, powers: Array) -> None:
        super().__init__(field, powers)
        self.p = np.uint32(field.order)
        self.twiddles = self.factors(self._powers[self._exponents[::2]])
        self.inverse_twiddles = self.factors(self._powers[-self._exponents[::2]])

    def factors(self, symbols: Array) -> Array:
        return factors(symbols[:, 0].astype(np.int64), int(self.p), signed=False)

    def lane_factors(self, symbols: Array, lanes: int) -> Array:
        table = aligned((len(symbols) // lanes, 2, lanes), self.dtype)
        table[...] = self.factors(symbols).reshape(-1, lanes, 2).swapaxes(1, 2)
        return table

    def read(self, lines: Array, slots: Array, strip: Array) -> None:
        gather(lines, slots, strip)

    def write(self, lines: Array, slots: Array, strip: Array, by: Array | None) -> None:
        if by is None:
            self.reduce(strip)
        else:
            self.scale(strip, slots, by)
        scatter(lines, slots, strip)

    def scale(self, strip: Array, slots: Array, by: Array) -> None:
        short.scale(strip, slots, by, self.p)

    def multiply(self, strip: Array, by: Array) -> None:
        folds.multiply_short(strip, by, self.p)

    def reduce(self, strip: Array) -> None:
        short.settle(strip, self.p)

    def turn(self, source: Array, target: Array) -> None:
        folds.turn_short(source, target)

    def inverse(self, strip: Array) -> None:
        short.inverse(strip, self.inverse_twiddles, self.p)

    def forward(self, strip: Array, size: int, node: int) -> None:
        if size == 1:
            strip[1:] = strip[0]
        else:
            short.forward(strip, size, node, self.twiddles, self.p)


class LongArithmetic(Arithmetic):
    """For any odd prime. `kernels.roots.digits` defines B and R."""

    dtype = np.dtype(np.uint64)

    def __init__(self, field: Field, powers: Array) -> None:
        super().__init__(field, powers)
        p = field.order
        self.rows, self.bits = digits.digit_sizes(p)
        self.p = self._digits(p)
        self.ring = self.p, self.bits, np.uint64(pow(-p, -1, 2**self.bits))
        R = 2 ** (self.rows * self.bits)
        form = R << self.bits  # what `scale` divides by
        self._by_one, self._by_r, self._by_form = (self._digits(w * form % p)[None] for w in (1, R, form))
        self.twiddles = self.factors(self._powers[self._exponents[::2]])
        self.inverse_twiddles = self.factors(self._powers[-np.arange(len(self.twiddles))])

    def factors(self, symbols: Array) -> Array:
        strip = self._strip_of(symbols)
        self.scale(strip, np.arange(len(strip)), self._by_form)
        return np.ascontiguousarray(strip.swapaxes(1, 2).reshape(-1, self.rows)[: len(symbols)])

    def lane_factors(self, symbols: Array, lanes: int) -> Array:
        strip = self._strip_of(symbols, lanes)
        self.scale(strip, np.arange(len(strip)), self._by_r)
        return strip

    def products(self, a: Array, b: Array) -> Array:
        if self.field.dtype != object:
            return super().products(a, b)
        strip = self._strip_of(a)
        self.multiply(strip, self._strip_of(b))
        result = np.empty((len(strip) * LANE_STEP, a.shape[1]), np.uint64)
        self.write(_lanes_of(result, strip), np.arange(len(strip)), strip, self._by_r)
        return result[: len(a)]

    def read(self, lines: Array, slots: Array, strip: Array) -> None:
        gather(lines, slots, strip)
        digits.from_limbs(strip, slots, lines.shape[3], self.bits)

    def write(self, lines: Array, slots: Array, strip: Array, by: Array | None) -> None:
        self.scale(strip, slots, self._by_one if by is None else by)
        digits.to_limbs(strip, slots, self.p, lines.shape[3], self.bits)
        scatter(lines, slots, strip)

    def scale(self, strip: Array, slots: Array, by: Array) -> None:
        long.scale(strip, slots, by, *self.ring)

    def multiply(self, strip: Array, by: Array) -> None:
        folds.multiply_long(strip, by, *self.ring)

    def reduce(self, strip: Array) -> None:
        self.scale(strip, np.arange(len(strip)), self._by_one)

    def turn(self, source: Array, target: Array) -> None:
        folds.turn_long(source, target)

    def inverse(self, strip: Array) -> None:
        long.transform(strip, -1, self.inverse_twiddles, *self.ring)

    def forward(self, strip: Array, size: int, node: int) -> None:
        blocks = strip.reshape(-1, size, *strip.shape[1:])
        if len(blocks) > 1:
            blocks[1:] = blocks[0]
        for number, block in enumerate(blocks, node):
            long.transform(block, number, self.twiddles, *self.ring)

    def _digits(self, number: int) -> Array:
        return np.array([number >> self.bits * d & 2**self.bits - 1 for d in range(self.rows)], np.uint64)

    def _strip_of(self, symbols: Array, lanes: int = LANE_STEP) -> Array:
        """A new one, filled up with zeros."""
        if spare := -len(symbols) % lanes:
            symbols = np.concatenate([symbols, np.zeros((spare, symbols.shape[1]), np.uint64)])
        strip = aligned((len(symbols) // lanes, self.rows, lanes), self.dtype)
        self.read_folded(symbols, strip)
        return strip


def strip_arithmetic(field: Field, powers: Array) -> Arithmetic:
    return (ShortArithmetic if field.order < short.SHORT_PRIMES else LongArithmetic)(field, powers)
