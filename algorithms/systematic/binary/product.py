"""Systematic encoding of a product code over GF(2^m): extend each row, then each column, by additive FFTs."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import Program
from planecode.algorithms.fields.binary.shard_map import ShardMap
from planecode.algorithms.fields.binary.word_map import ProductMap
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.machine import IN_SHARDS
from planecode.algorithms.systematic.binary.ends import InRow
from planecode.algorithms.systematic.binary.lines import Line, binary_order, twiddles_of
from planecode.algorithms.systematic.binary.reed_solomon import reed_solomon_map


def additive_product(field: Field, xs: Array, ys: Array, columns: int, rows: int) -> LinearMap | None:
    """From (r, k) messages to (r, n) codewords, where one word has rows and columns enough to fill the lanes."""
    if not isinstance(field, BinaryField) or len(xs) < LANES or rows < LANES // 2:
        return None
    along = _extension(field, xs, columns, 1 + columns, True)
    across = _extension(field, ys, rows, 1, len(xs) % LANES == 0)
    return ProductMap(along, (columns, len(xs)), across, (rows, len(ys))) if along and across else None


def _extension(field: BinaryField, points: Array, k: int, first_output: int, as_slots: bool) -> ShardMap | None:
    """From the first k points to the others. Where the shards lie as slots do, nothing need be loaded or stored."""
    line = binary_order(points[None])
    if line is None or not as_slots or field.dtype.itemsize > 1 or k == len(points):
        return reed_solomon_map(field, points, None, np.arange(k), np.arange(k, len(points)))
    program = Program(field)
    (twiddles,) = twiddles_of(field, line)
    known = InRow(program, IN_SHARDS + 1, 0, 0)
    wanted = InRow(program, IN_SHARDS + first_output, k, len(points))
    Line(program, twiddles, program.table(twiddles)).complete(known, k, 0, k, wanted)
    return ShardMap(program)
