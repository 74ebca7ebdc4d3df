"""Short words over GF(2^m), m ≤ 16, decoded 64 at a time."""

from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.in_lanes import LaneMap, whole_sums
from planecode.algorithms.fields.binary.subspaces import twiddles_of
from planecode.algorithms.kernels.binary import errata
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.lane_products import SUMS
from planecode.algorithms.kernels.loading.missing import can_do_without
from planecode.algorithms.kernels.memory import recycled
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.progress import Progress

_MOST_ENTRIES = 2**22  # of the parity checks


def _transform_terms(field: Field, redundancy: int) -> float:
    """What the FFTs for one word cost, in terms of a matrix product."""
    return 2 * field.order * (redundancy.bit_length() + 1) + redundancy**2


def _transforms_pay(field: Field, n: int, redundancy: int) -> bool:
    return _transform_terms(field, redundancy) < 2 * n * redundancy


def lanes_seconds(field: Field, n: int, redundancy: int, rows: int) -> float:
    if not isinstance(field, BinaryField) or n * redundancy > _MOST_ENTRIES:
        return np.inf
    terms = min(_transform_terms(field, redundancy), 2 * n * redundancy) + 5 * redundancy**2
    word = field.costs.seconds(schoolbook=terms) + (4 * redundancy + n) * field.prices.word_product / 1e9
    return field.costs.seconds(call=30) + -(-rows // LANES) * LANES * word


def can_do_without_lanes(field: Field, seconds: float) -> bool:
    """Their kernels take seconds to compile, which a command that mends a few words need not wait for."""
    assert isinstance(field, BinaryField)
    return can_do_without(errata.correct(field.path), seconds)


class LaneCorrector:
    def __init__(self, field: BinaryField, code: LineCode) -> None:
        self.field = field
        self.redundancy = code.redundancy
        points = code.points
        scales = code.error_scales.copy()
        q = field.order
        if _transforms_pay(field, len(points), self.redundancy):
            (twiddles,) = twiddles_of(field, field.array(np.arange(q))[None])
            positions = np.full(q, -1, np.int32)
            positions[points] = np.arange(len(points))
            powers = _powers_in_basis(field, twiddles, self.redundancy + 1)
            weights = np.where(positions < 0, 0, field.inv(scales)[positions])
            sources = np.maximum(positions, 0)
            backwards = np.roll(twiddles[::-1], 1), sources[::-1].copy(), weights[::-1].copy()
            tables = field.matrices, *backwards, whole_sums(powers[: self.redundancy])
            self.syndromes = LaneMap(
                field.dtype, len(points), self.redundancy, partial(errata.power_sums(field.path), *tables)
            )
            factors = powers.T.copy()
            positions[1:] = positions[field.inv(field.array(np.arange(1, q)))]
            positions[0] = -1
        else:
            self.syndromes = LaneMap.of_matrix(field, code.parity_checks())
            factors = whole_sums(field.powers(np.where(points, field.inv(points), points), self.redundancy + 1).T)
            twiddles = field.zeros(0)
            positions = np.full(len(factors), -1, np.int32)
            positions[: len(points)] = np.arange(len(points))
        zero_at = -1 if points.all() else int(points.argmin())
        self.tables = field.matrices, field.log, field.exp, points.copy(), scales, factors, positions, twiddles, zero_at

    def __call__(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        codewords = recycled(words.shape, words.dtype)
        ok = np.empty(len(words), bool)
        erased = np.ascontiguousarray(erased if erased.any() else erased[:0])
        most_errors = has_errors * self.redundancy
        correct = errata.correct(self.field.path)
        memory = errata.work_space(words.dtype, self.redundancy)
        for rows, syndromes in self.syndromes.runs(words):
            codewords[rows] = words[rows]
            patterns = erased[rows] if len(erased) > 1 else erased
            correct(self.tables, syndromes, patterns, most_errors, codewords[rows], ok[rows], memory)
            progress(rows.stop / len(words))
        if not ok.all():
            codewords[~ok] = words[~ok]
        return codewords, ok


def _powers_in_basis(field: Field, twiddles: Array, count: int) -> Array:
    """Row j is x^j in the FFT's basis, by the inverse transform of its values."""
    size = max(1 << (count - 1).bit_length(), SUMS)
    rows = field.powers(field.array(np.arange(size)), count)
    half = 1
    while half < size:
        low, high = np.moveaxis(rows.reshape(count, -1, 2, half), 2, 0)
        high ^= low
        low ^= field.mul(high, twiddles[half : size : 2 * half, None])
        half *= 2
    return rows
