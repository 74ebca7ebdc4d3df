"""Polynomial products modulo p < 2^64, with the fixed factor kept in transformed form."""

import numpy as np

from planecode.algorithms.kernels.prime.float64.spectra import Float64Spectra
from planecode.algorithms.kernels.prime.int32.leaves import LEAF
from planecode.algorithms.kernels.prime.int32.spectra import BivariateSpectra, Int32Spectra
from planecode.algorithms.kernels.prime.int32.systems import largest_transform


def _power_of_two(length: int) -> int:
    return max(LEAF, 1 << (length - 1).bit_length())


def transform_points(length: int) -> int:
    """The points that a whole product of this length is evaluated at: some sixteenths of a power of two."""
    step = max(LEAF, _power_of_two(length) // 16)
    return -(-length // step) * step


def _unit_stride(polynomials: np.ndarray) -> np.ndarray:
    return polynomials if polynomials.strides[-1] == polynomials.itemsize else np.ascontiguousarray(polynomials)


class PrimeMultiplier:
    """`Field.multiplier` for a prime p < 2^64."""

    def __init__(self, p: int, fixed: np.ndarray, length: int, start: int, stop: int) -> None:
        fixed = _unit_stride(fixed[..., :stop])
        self.groups, self.inner, self.columns, fixed_length = fixed.shape
        self.length, self.start, self.width = min(length, stop), start, stop - start
        whole = self.length + fixed_length - 1
        self.count = max(min(stop, whole) - start, 0)
        # A cyclic product may wrap around, as long as it spoils only coefficients below `start`.
        points = min(transform_points(whole), _power_of_two(max(min(stop, whole), whole - start)))
        size, terms = _power_of_two(points), self.inner * min(self.length, fixed_length)
        kind = Int32Spectra if size <= largest_transform(p) else Float64Spectra
        self.spectra = kind(p, fixed, terms, size, points)

    def __call__(self, a: np.ndarray) -> np.ndarray:
        if a.shape[1:3] != (self.groups, self.inner) or not a.shape[3]:  # the kernels check no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by {self.groups} matrices of {self.inner} rows")
        shape = len(a), self.groups, self.columns, self.width
        out = (np.empty if self.count == self.width else np.zeros)(shape, np.uint64)
        self.spectra.multiply(_unit_stride(a[..., : self.length]), self.start, self.count, out)
        return out


def fits_bivariate(p: int, rows: int, length: int) -> bool:
    """Whether `BivariateMultiplier` takes a result of these rows, whose pieces have this length."""
    return max(length, LEAF * rows) <= largest_transform(p)


class BivariateMultiplier:
    """`Field.bivariate_multiplier` for a prime p < 2^64."""

    def __init__(self, p: int, pieces: np.ndarray, rows: int, columns: int) -> None:
        count, inner, fixed_rows, piece = pieces.shape
        if count > 1 and piece < columns - 1:  # the kernel adds only neighbours
            raise ValueError(f"pieces of {piece} columns are too narrow for inputs of {columns}")
        self.takes, self.gives = (inner, rows, columns), (rows + fixed_rows - 1, count * piece + columns - 1)
        points = transform_points(piece + columns - 1)
        self.spectra = BivariateSpectra(p, _unit_stride(pieces), rows, columns, _power_of_two(points), points)

    def __call__(self, a: np.ndarray) -> np.ndarray:
        if a.shape[1:] != self.takes:  # the kernels check no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by factors that were prepared for {self.takes}")
        out = np.empty((len(a), *self.gives), np.uint64)
        self.spectra.multiply(_unit_stride(a), out)
        return out
