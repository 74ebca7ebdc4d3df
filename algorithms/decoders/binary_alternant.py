"""Errors in packed words of a binary *alternant* code, whose checks are Σ cᵢ·vᵢ·xᵢʲ = 0 over GF(2^m), for j < s.

It finds up to s/2 errors. `kernels.packed.alternant` does the work, and describes the tables that are made here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.moduli import from_digits
from planecode.algorithms.fields.orders import primitive_element
from planecode.algorithms.kernels.binary.byte_paths import available_paths, matrix_table
from planecode.algorithms.kernels.packed import alternant
from planecode.algorithms.kernels.packed.alternant import GROUP, LINE, MATRIX
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.linear.packed import PackedDecoding, PackedEncoding
from planecode.algorithms.polynomials.generator import pack_bits, unpack_bits
from planecode.algorithms.progress import Progress

MOST_DEGREE = 22  # of a field whose logarithms are tabulated
_MOST_COLUMN_BYTES = 2**24
_CACHED_POWER_BYTES = 2**19  # the powers of a progression are kept for so many bytes' worth of its first points
_LEAST_SPAN = 8 * GROUP  # points, so that moving the locator to the next span costs little beside searching it


class Logarithms(NamedTuple):
    """To the base of the least primitive element."""

    logs: Array
    exps: Array

    @property
    def units(self) -> int:
        return len(self.logs) - 1

    def powers(self, logs: Array, exponents: Array) -> Array:
        """The logarithms of the powers of elements, broadcast. 0⁰ is 1."""
        products = logs.astype(np.int64) * exponents % self.units
        return np.where((logs == 2 * self.units) & (exponents > 0), logs, products)


@lru_cache(maxsize=4)
def logarithms(field: Field) -> Logarithms:
    tables = Logarithms(np.empty(field.order, np.int32), np.zeros(4 * field.order, np.int32))
    alternant.fill_logarithms(*tables, from_digits(field.modulus or (0, 1), 2), primitive_element(field))
    return tables


class BinaryAlternant:
    """The xᵢ, which are distinct, and the vᵢ are given by their logarithms. Threads may share it.

    It reads *rows*: the last `bits` of words that are zero before them. A `Reduction` gives such rows.
    """

    def __init__(self, field: Field, points: Array, scales: Array, syndromes: int, bits: int) -> None:
        self.bits = bits
        self.syndromes = syndromes
        self._field = logarithms(field)
        points = points.astype(np.int32)
        scales = scales.astype(np.int32)
        step = 2 if (points == scales).all() else 1
        columns = self._columns(points[-bits:], scales[-bits:], np.arange(0, syndromes, step))
        search = self._powers(points, field.degree), self._matrices(field.degree)
        self._tables = tuple(self._field), (syndromes, step, points, scales, columns), search

    def flip_errors(self, rows: Array, targets: Array, kept: int) -> Array:
        """How many errors each word has, or -1. Those in its first `kept` bits are flipped in `targets`."""
        counts = np.empty(len(rows), np.int32)
        alternant.flip_errors(*self._arguments(rows, targets, kept, counts))
        return counts

    def bound_to(self, rows: Array, targets: Array, kept: int) -> Callable[[], tuple[int, int]]:
        """The same on what these arrays hold at each call, for one thread. It gives the errors and the failed words."""
        return alternant.flip_errors.bind(*self._arguments(rows, targets, kept, np.empty(len(rows), np.int32)))

    def _arguments(self, rows: Array, targets: Array, kept: int, counts: Array) -> tuple[Any, ...]:
        shapes = (len(rows), -(-self.bits // 8)), (len(rows), -(-kept // 8))
        if (rows.shape, targets.shape) != shapes or not targets.flags.c_contiguous:  # the kernel checks no bounds
            raise ValueError(f"rows and targets must have the shapes {shapes}")
        scratch = np.empty(alternant.scratch_entries(self.syndromes), np.int32)
        return *self._tables, scratch, rows.ravel(), targets.ravel(), kept, counts

    def _columns(self, points: Array, scales: Array, exponents: Array) -> Array:
        lines = -(-len(exponents) // LINE)
        if 4 * LINE * lines * len(points) > _MOST_COLUMN_BYTES:
            return np.zeros((0, len(points), LINE), np.int32)
        columns = np.zeros((lines, len(points), LINE), np.int32)
        for line, table in enumerate(columns):
            part = exponents[line * LINE : (line + 1) * LINE]
            table[:, : len(part)] = self._field.exps[self._field.powers(points[:, None], part) + scales[:, None]]
        return columns

    def _powers(self, points: Array, degree: int) -> Array:
        planes = -(-degree // 8)
        exponents = range(1, self.syndromes // 2 + 1, 2)
        if self._is_progression(points):
            span = _CACHED_POWER_BYTES // (planes * len(exponents) or 1) // GROUP * GROUP
            points = points[: max(span, _LEAST_SPAN)]
        points = np.concatenate([points, np.repeat(points[-1], -len(points) % GROUP)]).reshape(-1, GROUP)
        powers = np.empty((len(points), len(exponents), planes, GROUP), np.uint8)
        for term, exponent in enumerate(exponents):
            values = self._field.exps[self._field.powers(points, np.array(exponent))]
            powers[:, term] = values[:, None] >> 8 * np.arange(planes)[:, None] & 255
        return powers.reshape(len(points), len(exponents) * planes, GROUP)

    def _is_progression(self, points: Array) -> bool:
        steps = np.diff(points) % self._field.units
        return bool(points.max() < self._field.units and (steps == steps[:1]).all())

    def _matrices(self, degree: int) -> Array:
        field = self._field
        planes = -(-degree // 8)
        nibbles = -(-degree // 4)
        squarings = max(self.syndromes // 2, 1).bit_length()
        factors, basis = (
            field.logs[np.where(elements <= field.units, elements, 0)]
            for elements in (np.arange(16) << 4 * np.arange(nibbles)[:, None], 1 << np.arange(8 * planes))
        )
        conjugates = field.powers(basis, 1 << np.arange(squarings)[:, None])
        columns = field.exps[factors[:, :, None] + conjugates[:, None, None]].astype(np.uint8)
        entries = matrix_table(available_paths()[0], columns.reshape(-1, 8)).view(np.int32)
        entries = entries.reshape(squarings, nibbles, 16, planes, -1)
        matrices = np.zeros((squarings, nibbles, 16, planes + planes % 2, MATRIX), np.int32)
        matrices[..., :planes, : entries.shape[-1]] = entries
        return matrices.reshape(squarings, nibbles, 16, -1)


class Reduction(NamedTuple):
    """From words to the short rows that have their syndromes: each less the codeword that shares its message."""

    bits: int
    rows: LinearMap


class PackedDecoder(Decoder):
    """Errors and erasures, for a code with so many `syndromes`. `checks` gives the logarithms of the xᵢ and the vᵢ.

    Erased bits are set to 0, and if that fails to 1. One of the two guesses is wrong at no more than half of them, so a
    word with 2t + e ≤ s has at most s/2 errors then.
    """

    takes_any_patterns = True

    def __init__(
        self,
        field: Field,
        length: int,
        syndromes: int,
        checks: Callable[[Logarithms], tuple[Array, Array]],
        reduction: Reduction,
    ) -> None:
        self.field = field
        self.length = length
        self.syndromes = syndromes
        self.reduction = reduction
        self._checks = checks

    @cached_property
    def alternant(self) -> BinaryAlternant:
        return BinaryAlternant(self.field, *self._checks(logarithms(self.field)), self.syndromes, self.reduction.bits)

    def correct(self, received: Received, progress: Progress) -> Guesses:
        erased = pack_bits(received.erased) if received.erased.any() else None
        codewords, counts = self.correct_rows(pack_bits(received.words), erased)
        return Guesses(np.flatnonzero(counts >= 0), codewords=unpack_bits(codewords[counts >= 0], self.length))

    def correction_seconds(self, erasures: int, radius: int) -> float:
        n = self.length
        s = self.syndromes
        lookups = n + s * s + s * n / 256 + s * self.reduction.bits / 16
        return (2 if erasures else 1) * 1e-9 * lookups * 2 * self.field.prices.logarithm

    def correct_rows(self, words: Array, erased: Array | None) -> tuple[Array, Array]:
        """The codewords, and the errors in each besides the erasures, or -1. `erased` has one row, or one for each."""
        if erased is None:
            return self._without_erasures(words.copy())
        erased = np.broadcast_to(erased, words.shape)
        is_known = ~erased & pack_bits(np.ones(self.length, bool))
        radii = (self.syndromes - _weights(erased)) // 2
        codewords = np.zeros_like(words)
        counts = np.full(len(words), -1, np.int32)
        for filling in 0, 255:
            rows = np.flatnonzero((counts < 0) & (radii >= 0))
            found, flips = self._without_erasures(words[rows] & is_known[rows] | erased[rows] & filling)
            errors = _weights((found ^ words[rows]) & is_known[rows])
            codewords[rows] = found
            counts[rows] = np.where((flips >= 0) & (errors <= radii[rows]), errors, -1)
        return codewords, counts

    def _without_erasures(self, words: Array) -> tuple[Array, Array]:
        """In place."""
        words[:, -1] &= 255 << -self.length % 8 & 255
        return words, self.alternant.flip_errors(self.reduction.rows(words), words, self.length)


def _weights(rows: Array) -> Array:
    return np.asarray(np.bitwise_count(rows).sum(axis=1, dtype=np.int64))


@dataclass(frozen=True, eq=False)
class CorrectedRows(PackedDecoding):
    decoder: PackedDecoder
    encoding: PackedEncoding

    def decode(self, words: Array, erased: Array | None) -> tuple[Array, Array]:
        codewords, counts = self.decoder.correct_rows(words, erased)
        return self.encoding.messages_in(codewords), counts
