"""Polynomial products modulo p < 2^64. The fixed factor is kept as its transform, its *spectra*."""

from collections.abc import Callable

import numpy as np

from planecode.algorithms.kernels.memory import aligned, scratch
from planecode.algorithms.kernels.prime.int32 import bivariate, convolution, systems
from planecode.algorithms.kernels.prime.int32.convolution import ROW_GAP
from planecode.algorithms.kernels.prime.int32.systems import largest_transform, own_roots, system, transform_primes
from planecode.algorithms.kernels.prime.int32.transform import LEAF, System
from planecode.algorithms.kernels.vector import INT32_LANES

Array = np.ndarray

_BLOCK_ROWS = 4
_BLOCK_ENTRIES = 2**22  # of scratch: more would not fit the last-level cache


def _power_of_two(length: int) -> int:
    return max(LEAF, 1 << (length - 1).bit_length())


def _whole_vectors(count: int) -> int:
    return -(-count // INT32_LANES) * INT32_LANES


def _unit_stride(polynomials: Array) -> Array:
    return polynomials if polynomials.strides[-1] == polynomials.itemsize else np.ascontiguousarray(polynomials)


def _block(rows: int, entries: int) -> int:
    """How many rows share one reading of the fixed factor, if each takes this many entries of scratch."""
    return max(1, min(rows, _BLOCK_ROWS, _BLOCK_ENTRIES // entries))


def transform_points(length: int) -> int:
    """The points that a whole product of this length is evaluated at: some sixteenths of a power of two."""
    step = max(LEAF, _power_of_two(length) // 16)
    return -(-length // step) * step


def _points(whole: int, start: int, stop: int) -> int:
    """For a window of a product. A cyclic one may wrap around, as long as it spoils only coefficients below `start`."""
    return min(transform_points(whole), _power_of_two(max(min(stop, whole), whole - start)))


def prime_multiplier(p: int, fixed: Array, length: int, start: int, stop: int) -> Callable[[Array], Array]:
    """`Field.multiplier` for a prime p < 2^64."""
    fixed = fixed[..., :stop]
    length = min(length, stop)
    fits = _points(length + fixed.shape[3] - 1, start, stop) <= largest_transform(p)
    return (_Multiplier if fits else _InHalves)(p, fixed, length, start, stop)


class _Multiplier:
    def __init__(self, p: int, fixed: Array, length: int, start: int, stop: int) -> None:
        self.groups, self.inner, self.columns, fixed_length = fixed.shape
        self.p = p
        self.length = length
        self.start = start
        self.width = stop - start
        whole = length + fixed_length - 1
        self.count = max(min(stop, whole) - start, 0)
        points = _points(whole, start, stop)
        self.size = _power_of_two(points)
        self.primes = transform_primes(p, self.inner * min(length, fixed_length), self.size)
        shape = self.groups, len(self.primes.moduli), points // INT32_LANES, self.columns, self.inner, INT32_LANES
        self.spectra = aligned(shape, np.int32)
        work = scratch(self.size + ROW_GAP, self.primes.lane)
        convolution.prepare(_unit_stride(fixed), self._system(), work, self.spectra)

    def __call__(self, a: Array) -> Array:
        if a.shape[1:3] != (self.groups, self.inner) or not a.shape[3]:  # the kernels check no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by {self.groups} matrices of {self.inner} rows")
        shape = len(a), self.groups, self.columns, self.width
        out = (np.empty if self.count == self.width else np.zeros)(shape, np.uint64)
        entries = (self.inner + len(self.primes.moduli) * self.columns) * (self.size + ROW_GAP)
        block = _block(len(a), entries)
        layout = self.size, block, self.start, self.count
        work = scratch(block * entries, self.primes.lane)
        convolution.apply(_unit_stride(a[..., : self.length]), self.spectra, layout, self._system(), work, out)
        return out

    def _system(self) -> System:
        return system(self.p, self.primes, self.size, self.size)


class _InHalves:
    """For a product that is too long for any transform: the sum of two, with the halves of the longer factor."""

    def __init__(self, p: int, fixed: Array, length: int, start: int, stop: int) -> None:
        self.p = np.uint64(p)
        self.cuts_input = length > fixed.shape[3]
        self.cut = cut = max(length, fixed.shape[3]) // 2
        self.length = length
        lower = (fixed, cut) if self.cuts_input else (fixed[..., :cut], length)
        upper = (fixed, length - cut) if self.cuts_input else (fixed[..., cut:], length)
        self.lower = prime_multiplier(p, *lower, start, stop)
        self.upper = prime_multiplier(p, *upper, max(start - cut, 0), stop - cut)

    def __call__(self, a: Array) -> Array:
        out = self.lower(a)
        rest = a[..., self.cut : self.length] if self.cuts_input else a
        if rest.shape[3]:
            upper = self.upper(rest)
            window = out[..., out.shape[3] - upper.shape[3] :]
            window += np.where(window >= self.p - upper, upper - self.p, upper)
        return out


def fits_bivariate(p: int, rows: int, length: int) -> bool:
    """Whether `BivariateMultiplier` suits a result of these rows, whose pieces have this length."""
    return max(length, LEAF * rows) <= max(systems.MAX_SIGNED_SIZE, own_roots(p))


class BivariateMultiplier:
    """`Field.bivariate_multiplier` for a prime p < 2^64. The pieces have shape (t, s, rows, width)."""

    def __init__(self, p: int, pieces: Array, rows: int, columns: int) -> None:
        count, inner, fixed_rows, self.piece = pieces.shape
        if count > 1 and self.piece < columns - 1:  # the kernel adds only neighbours
            raise ValueError(f"pieces of {self.piece} columns are too narrow for inputs of {columns}")
        heights = rows + fixed_rows - 1
        width = count * self.piece + columns - 1
        points = transform_points(self.piece + columns - 1)
        self.p = p
        self.takes = inner, rows, columns
        self.gives = heights, width
        self.size = _power_of_two(points)
        self.y_size = 1 << (heights - 1).bit_length()
        self.largest = max(self.size, LEAF * self.y_size)
        self.input_pitch = _whole_vectors(columns)
        self.result_pitch = _whole_vectors(width) + INT32_LANES
        terms = inner * min(rows, fixed_rows) * min(columns, count * self.piece)
        self.primes = transform_primes(p, terms, self.largest)
        shape = len(self.primes.moduli), heights, points // INT32_LANES, count, inner, INT32_LANES
        self.spectra = aligned(shape, np.int32)
        work = scratch(self.size + self.y_size * _whole_vectors(self.piece) + ROW_GAP, self.primes.lane)
        bivariate.prepare(_unit_stride(pieces), self._layout(1), self._system(), work, self.spectra)

    def __call__(self, a: Array) -> Array:
        if a.shape[1:] != self.takes:  # the kernels check no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by factors that were prepared for {self.takes}")
        primes, _, _, pieces, inner, _ = self.spectra.shape
        entries = (inner + pieces) * (self.size + ROW_GAP)
        entries += inner * (self.y_size * self.input_pitch + ROW_GAP)
        entries += primes * (self.y_size * self.result_pitch + ROW_GAP)
        block = _block(len(a), entries)
        out = np.empty((len(a), *self.gives), np.uint64)
        work = scratch(block * entries, self.primes.lane)
        bivariate.apply(_unit_stride(a), self.spectra, self._layout(block), self._system(), work, out)
        return out

    def _layout(self, block: int) -> tuple[int, ...]:
        return self.size, self.y_size, block, self.piece, self.input_pitch, self.result_pitch

    def _system(self) -> System:
        return system(self.p, self.primes, self.largest, self.size * self.y_size)
