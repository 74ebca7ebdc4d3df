"""Short words over GF(2^m), m ≤ 16, decoded 64 at a time."""

import numpy as np

from planecode.algorithms.decoders.reed_solomon.transforms import Transforms
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.lane_matrix import LaneMatrix, whole_sums
from planecode.algorithms.kernels.binary import errata
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.progress import Progress

_MOST_ENTRIES = 2**22  # of the parity checks


def lanes_seconds(field: Field, n: int, redundancy: int, rows: int) -> float:
    if not isinstance(field, BinaryField) or n * redundancy > _MOST_ENTRIES:
        return np.inf
    block = LANES * redundancy * ((2 * n + 5 * redundancy) * field.schoolbook_term + 8)
    return 1e-9 * (10 * field.costs.call + -(-rows // LANES) * block)


class LaneCorrector:
    def __init__(self, field: BinaryField, transforms: Transforms) -> None:
        self.field, self.redundancy, points = field, transforms.redundancy, transforms.points
        self.syndromes = LaneMatrix(field, transforms.parity_checks())
        reciprocals = np.where(points, field.inv(points), points)
        powers = whole_sums(field.powers(reciprocals, self.redundancy + 1).T)
        self.tables = field.matrices, field.log, field.exp, points.copy(), transforms.error_scales.copy(), powers

    def __call__(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        codewords, ok = np.empty(words.shape, words.dtype), np.empty(len(words), bool)
        erased, most_errors = np.ascontiguousarray(erased if erased.any() else erased[:0]), has_errors * self.redundancy
        correct = errata.correct(self.field.path)
        for rows, syndromes in self.syndromes.in_lanes(words):
            codewords[rows], patterns = words[rows], erased[rows] if len(erased) > 1 else erased
            correct(self.tables, syndromes, self.redundancy, patterns, most_errors, codewords[rows], ok[rows])
            progress(rows.stop / len(words))
        if not ok.all():
            codewords[~ok] = words[~ok]
        return codewords, ok
