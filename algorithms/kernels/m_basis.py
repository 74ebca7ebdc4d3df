"""M-Basis (Giorgi, Jeannerod and Villard, ISSAC 2003), written once for all fields whose elements fit a word.

At each order, the lowest rows whose coefficients are independent are the *pivots*. Multiples of them clear that
coefficient from all other rows, and then they are multiplied by x. A field gives two functions of its `ring`:

- `minus_inverse(ring, a)`: -1/a.
- `combine(ring, sources, targets, scalars, length)`: target t += Σ_s scalars[t·pitch + s] · source s, on `length`
  entries. Each side is a `RowSet`, and `scalars` is (pointer, pitch). It may run on for fewer than `SLACK` entries.
  With one source, a target's scalar is read before that target changes.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import Tuple, UniTuple, cgutils, inlined, int64, intrinsic, types, writes
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

RowSet = tuple[Pointer, Pointer, int]  # some memory, the offsets of rows in it, and their number
SLACK = 64
NO_SOLUTION = -1
STATE_ROWS = 8


def signature(entry: Any, ring: Any) -> Any:
    """Of a kernel that passes its arguments on to `raise_order`."""
    arrays = *[writes(entry, 2)] * 3, writes(entry), writes(int64, 2), writes(int64)
    return int64(ring, Tuple(arrays), UniTuple(int64, 4))


@inlined
def _sort(ranking: Pointer, count: int, degrees: Pointer) -> None:
    """By degree and then by index. Insertion suits a list that the last step left nearly sorted."""
    for i in range(1, count):
        row = ranking[i]
        degree = degrees[ranking[i]]
        while i and (degrees[ranking[i - 1]] > degree or (degrees[ranking[i - 1]] == degree and ranking[i - 1] > row)):
            ranking[i] = ranking[i - 1]
            i -= 1
        ranking[i] = row


@intrinsic
def _move(_: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy entries between runs that may overlap."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.raw_memmove(builder, *arguments, source.dtype.bitwidth // 8)

    return types.none(target, source, types.int64), emit


@inlined
def _find_pivots(minus_inverse: Any, combine: Any, ring: Any, small: Any, shape: Any, places: Pointer) -> Any:
    """Count the pivots, and put their places in the ranking into `places`.

    Line j of `small` holds entry j of every row's coefficient, in the order of the ranking. Line columns + s becomes
    the multiples of pivot s that clear them. A pivot clears itself too, and so is not found again.
    """
    entries, pitch, lines, scale = small
    rows, m, columns = shape
    rank = np.int64(0)
    one = np.int64(1)
    for column in range(columns):
        line = advance(entries, lines[column])
        place = 0
        while place < rows and not line[place]:
            place += 1
        if place == rows:
            continue
        if place >= m:
            return NO_SOLUTION
        places[rank] = place
        scale[0] = minus_inverse(ring, line[place])
        multiples = entries, advance(lines, columns + rank), one
        rank += 1
        combine(ring, (line, lines, one), multiples, (scale, one), rows)
        others = entries, advance(lines, column + 1), columns + rank - column - 2
        combine(ring, multiples, others, (advance(line, pitch + place), pitch), rows)
    return rank


@inlined
def raise_order(minus_inverse: Any, combine: Any, ring: Any, arrays: Any, job: Any) -> int:
    """Go on from order `done` until `order`, or until a row of the basis has no room. Gives the order reached.

    Rows of `series` and of `basis` hold coefficient after coefficient, and end in `SLACK` spare entries. For each row,
    state[0] is where its next coefficient is in `series`, and state[1] bounds its entries in `basis`. The rest of
    `state`, `small` and `scalars` are work space.
    """
    series, basis, small, scalars, state, shift = arrays
    columns, done, order, cap = job
    rows, width = basis.shape
    m = len(shift)
    pitch = small.shape[1]
    heads = pointer(state)
    lengths = pointer(state[1])
    degrees = pointer(shift)
    ranking = pointer(state[2])
    pivots = pointer(state[3])
    cleared = pointer(state[4])
    sources = pointer(state[5])
    targets = pointer(state[6])
    lines = pointer(state[7])
    residuals = pointer(series)
    vectors = pointer(basis)
    entries = pointer(small)
    factors = pointer(scalars)
    for row in range(rows):
        ranking[row] = row
    for j in range(2 * columns):
        lines[j] = j * pitch
    longest = 0
    for row in range(rows):
        longest = max(longest, lengths[row])
    while done < order and longest + m + SLACK <= width:
        _sort(ranking, m, degrees)
        for i in range(columns * pitch):
            entries[columns * pitch + i] = 0
        for place in range(rows):
            head = advance(residuals, heads[ranking[place]])
            for j in range(columns):
                entries[j * pitch + place] = head[j]
        rank = _find_pivots(minus_inverse, combine, ring, (entries, pitch, lines, factors), (rows, m, columns), pivots)
        if rank == NO_SOLUTION:
            return NO_SOLUTION
        for s in range(rank):
            place = pivots[s]
            pivots[s] = ranking[place]
            ranking[place] = -1
        done += 1
        kept = 0
        count = np.int64(0)
        length = np.int64(0)
        for place in range(rows):
            row = ranking[place]
            multiples = advance(entries, columns * pitch + place)
            used = np.uint64(0)
            if row >= 0:
                for s in range(rank):
                    factors[count * rank + s] = multiple = multiples[s * pitch]
                    used |= multiple
                heads[row] += columns
                ranking[kept if place < m else place] = row
                cleared[count] = row
                targets[count] = heads[row]
                kept += 1
                count = count + (used != 0)
        for s in range(rank):
            sources[s] = heads[pivots[s]] + columns
        rest = (order - done) * columns
        combine(ring, (residuals, sources, rank), (residuals, targets, count), (factors, rank), rest)

        for s in range(rank):
            row = pivots[s]
            while lengths[row] and not vectors[row * width + lengths[row] - 1]:
                lengths[row] -= 1
            sources[s] = row * width
            length = max(length, lengths[row])
        for t in range(count):
            targets[t] = cleared[t] * width
            lengths[cleared[t]] = max(lengths[cleared[t]], length)
        combine(ring, (vectors, sources, rank), (vectors, targets, count), (factors, rank), length)

        for s in range(rank):  # a pivot's head stays, which multiplies its series by x
            row = ranking[m - rank + s] = pivots[s]
            degrees[row] += 1
            if degrees[row] > cap:
                series[row] = 0
                basis[row] = 0
                lengths[row] = 0
            else:
                _move(advance(vectors, row * width + m), advance(vectors, row * width), lengths[row])
                for i in range(m):
                    vectors[row * width + i] = 0
                lengths[row] += m
                longest = max(longest, lengths[row])
    return done
