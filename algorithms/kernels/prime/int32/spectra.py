"""Fixed factors, transformed on lanes of 32 bits, with the memory that their kernels need."""

import numpy as np

from planecode.algorithms.kernels.prime.buffers import aligned, scratch
from planecode.algorithms.kernels.prime.int32 import bivariate, convolution
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH
from planecode.algorithms.kernels.prime.int32.convolution import ROW_GAP
from planecode.algorithms.kernels.prime.int32.leaves import LEAF
from planecode.algorithms.kernels.prime.int32.systems import system, transform_primes
from planecode.algorithms.kernels.prime.int32.tables import System

_BLOCK, _BLOCK_ENTRIES = 4, 2**22  # more rows at once would leave the last-level cache


def _block(rows: int, entries: int) -> int:
    """How many rows share one reading of the fixed factor, if each takes this many entries of scratch."""
    return max(1, min(rows, _BLOCK, _BLOCK_ENTRIES // entries))


def _whole_vectors(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


class Int32Spectra:
    """Matrices of polynomials, at the first `points` of a transform of this size. A sum has at most `terms`."""

    def __init__(self, p: int, fixed: np.ndarray, terms: int, size: int, points: int) -> None:
        groups, inner, columns, _ = fixed.shape
        self.p, self.size, self.primes = p, size, transform_primes(p, terms, size)
        self.values = aligned((groups, len(self.primes.moduli), points // WIDTH, columns, inner, WIDTH), np.int32)
        work = scratch(size + ROW_GAP, self.primes.lane)
        convolution.prepare(fixed, system(p, self.primes, size, size), work, self.values)

    def multiply(self, a: np.ndarray, start: int, count: int, out: np.ndarray) -> None:
        _, primes, _, columns, inner, _ = self.values.shape
        entries = (inner + primes * columns) * (self.size + ROW_GAP)
        block, numbers = _block(len(a), entries), system(self.p, self.primes, self.size, self.size)
        work = scratch(block * entries, self.primes.lane)
        convolution.apply(a, self.values, (self.size, block, start, count), numbers, work, out)


class BivariateSpectra:
    """Pieces of shape (t, s, ·, ·) for inputs of (s, rows, columns), at `points` in x of a transform of this size."""

    def __init__(self, p: int, pieces: np.ndarray, rows: int, columns: int, size: int, points: int) -> None:
        count, inner, fixed_rows, self.piece = pieces.shape
        heights = rows + fixed_rows - 1
        self.p, self.size, self.y_size = p, size, 1 << (heights - 1).bit_length()
        self.narrow, self.wide = _whole_vectors(columns), _whole_vectors(count * self.piece + columns - 1) + WIDTH
        self.largest = max(size, LEAF * self.y_size)
        terms = inner * min(rows, fixed_rows) * min(columns, count * self.piece)
        self.primes = transform_primes(p, terms, self.largest)
        self.values = aligned((len(self.primes.moduli), heights, points // WIDTH, count, inner, WIDTH), np.int32)
        work = scratch(size + self.y_size * _whole_vectors(self.piece) + ROW_GAP, self.primes.lane)
        bivariate.prepare(pieces, self._layout(1), self._system(), work, self.values)

    def multiply(self, a: np.ndarray, out: np.ndarray) -> None:
        primes, _, _, pieces, inner, _ = self.values.shape
        entries = (inner + pieces) * (self.size + ROW_GAP)
        entries += inner * (self.y_size * self.narrow + ROW_GAP) + primes * (self.y_size * self.wide + ROW_GAP)
        block = _block(len(a), entries)
        work = scratch(block * entries, self.primes.lane)
        bivariate.apply(a, self.values, self._layout(block), self._system(), work, out)

    def _layout(self, block: int) -> tuple[int, ...]:
        return self.size, self.y_size, block, self.piece, self.narrow, self.wide

    def _system(self) -> System:
        return system(self.p, self.primes, self.largest, self.size * self.y_size)
