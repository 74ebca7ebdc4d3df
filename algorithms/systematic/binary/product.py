"""Systematic encoding of a product code over GF(2^m): extend each row, then each column, by additive FFTs."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.binary.word_map import ProductMap
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.systematic.binary.reed_solomon import reed_solomon_map


def additive_product(field: Field, xs: Array, ys: Array, columns: int, rows: int) -> LinearMap | None:
    """From (r, k) messages to (r, n) codewords, where one word has rows and columns enough to fill the lanes."""
    if len(xs) < LANES or rows < LANES // 2:
        return None
    along = reed_solomon_map(field, xs, None, np.arange(columns), np.arange(columns, len(xs)))
    across = reed_solomon_map(field, ys, None, np.arange(rows), np.arange(rows, len(ys)))
    return ProductMap(along, (columns, len(xs)), across, (rows, len(ys))) if along and across else None
