"""Some symbols of a codeword as linear combinations of few others: by a small code's matrix, or along lines."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from planecode.algorithms.completions.encodings import Encoding, SystematicEncoding
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.kernels.binary.shard_products import reduce_on
from planecode.algorithms.linear.code import LinearCode, LineThrough
from planecode.algorithms.linear.elimination import reduced_echelon
from planecode.algorithms.lines.line import Line
from planecode.algorithms.polynomials.arithmetic import identity

LONGEST_SMALL = 1024  # the kernel compares every two shards for an overlap
_MOST_ENTRIES = 2**16  # of a small code's generator matrix
_MOST_LARGE_ENTRIES = 2**12  # where its elements are Python integers
_MOST_LINES = 1024


class Combination(NamedTuple):
    """Wanted symbol j is the sum of matrix[i, j] times the symbol at sources[i]."""

    sources: Array
    matrix: Array


def is_small(code: LinearCode) -> bool:
    most = _MOST_LARGE_ENTRIES if code.field.dtype == object else _MOST_ENTRIES
    return code.length <= LONGEST_SMALL and code.length * code.dimension <= most


class SmallCode:
    """An encoder's generator matrix, with k more positions after its n: those hold the message."""

    def __init__(self, encoding: Encoding) -> None:
        code = encoding.code
        self.field = code.field
        self.message = code.length + np.arange(code.dimension)
        self.generator = np.hstack(
            [code.matrix_of(encoding.encode, code.dimension), identity(self.field, code.dimension)]
        )
        self.shards = self.generator.T.copy()  # of the unit messages: a linear map that is right on these is right
        is_echelon = isinstance(encoding, SystematicEncoding)
        self._echelon = (
            self.generator if is_echelon else _reduced(self.field, self.generator, np.arange(code.length))[1]
        )
        self._weights = np.count_nonzero(self._echelon, axis=0)

    def express(self, known: Array, wanted: Array, is_preferred: Array | None = None) -> Combination | None:
        """None if the known symbols do not determine the wanted ones.

        After the preferred ones it takes those that depend on the fewest of the information set. They need the least
        elimination, and a local parity comes before a global one.
        """
        weights = self._weights[known]
        order = known[np.argsort(weights if is_preferred is None else weights * ~is_preferred, kind="stable")]
        pivots, reduced = _reduced(self.field, self._echelon, order)
        columns = reduced.take(wanted, axis=1)
        is_used = self.field.nonzero(columns).any(axis=1)
        sources = pivots[is_used]
        return None if (sources < 0).any() else Combination(sources, columns[is_used])


def _reduced(field: Field, matrix: Array, columns: Array) -> tuple[Array, Array]:
    """Gauss–Jordan with pivots from these columns in turn: the pivot of each row or -1, and the rows."""
    if isinstance(field, BinaryField):
        reduced = matrix.copy()
        pivots = np.empty(len(matrix), np.int64)
        reduce_on(reduced, columns, field.log, field.exp, field.order - 1, pivots)
        return pivots, reduced
    order = np.concatenate([columns, np.delete(np.arange(matrix.shape[1]), columns)])
    places, rows = reduced_echelon(field, matrix.take(order, axis=1))
    return np.where(places < len(columns), order[places], -1), rows.take(np.argsort(order), axis=1)


def along_lines(code: LinearCode, lost: Array, wanted: Array) -> Combination | None:
    """Each wanted symbol from one line through its point, if each has a line and all take fewer than k symbols."""
    if len(wanted) >= min(
        code.dimension, _MOST_LINES
    ):  # each line would have to serve many, and to look for them takes long
        return None
    choices: list[dict[bytes, LineThrough]] = []
    for position in wanted.tolist():
        lines = filter(None, (_survivors_on(line, lost) for line in code.lines_through(position)))
        choices.append({line.positions.tobytes(): line for line in lines})
        if not choices[-1]:
            return None
    served = Counter(name for lines in choices for name in lines)
    chosen = [lines[min(lines, key=lambda name: lines[name].dimension / served[name])] for lines in choices]
    sources = np.unique(np.concatenate([line.positions for line in chosen]))
    if len(sources) >= code.dimension:
        return None
    matrix = code.field.zeros((len(sources), len(wanted)))
    for column, line in enumerate(chosen):
        matrix[np.searchsorted(sources, line.positions), column] = _lagrange_weights(code.field, line)
    return Combination(sources, matrix)


def _survivors_on(line: LineThrough, lost: Array) -> LineThrough | None:
    """The first that determine the polynomial on the line."""
    kept = np.flatnonzero(~lost[line.positions])
    _, firsts = np.unique(line.offsets[kept], return_index=True)  # a list of points may repeat one
    kept = kept[np.sort(firsts)[: line.dimension]]
    return (
        LineThrough(line.positions[kept], line.offsets[kept], line.dimension) if len(kept) == line.dimension else None
    )


def _lagrange_weights(field: Field, line: LineThrough) -> Array:
    """For the value at the offset 0. They are proportional to 1/(xᵢ·M'(xᵢ)), and their sum is 1."""
    if not (is_apart := field.nonzero(line.offsets)).all():
        return field.array((~is_apart).astype(int))
    weights = field.inv(field.mul(line.offsets, Line(field, line.offsets).slopes()))
    total = field.matmul(weights[None], field.ones((len(weights), 1)))[0]
    return field.mul(weights, field.inv(total))
