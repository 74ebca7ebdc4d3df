"""Counting along rows, where NumPy takes longer than a short word takes to encode."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import int64, intrinsic, kernel, reads, types, uint8, void, writes
from planecode.algorithms.kernels.vector import advance, pointer

Array = np.ndarray
_RUN = 64


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, x: builder.cttz(x[0], ir.IntType(1)(0))


@intrinsic
def _count_run(_: Any, flags: Any, skipped: Any) -> Any:
    """How many of 64 bytes are not zero, without the first few."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        run = ir.VectorType(ir.IntType(8), _RUN)
        loaded = builder.load(builder.bitcast(arguments[0], run.as_pointer()), align=1)
        bits = builder.bitcast(builder.icmp_unsigned("!=", loaded, ir.Constant(run, None)), ir.IntType(_RUN))
        return builder.ctpop(builder.lshr(bits, arguments[1]))

    return types.int64(flags, types.int64), emit


@kernel(void(reads(uint8, 2), writes(int64)))
def _count_rows(flags: Array, counts: Array) -> None:
    width = flags.shape[1]
    for row in range(len(flags)):
        start = advance(pointer(flags), row * width)
        count = 0
        if width < _RUN:
            for column in range(width):
                count += start[column]
        else:
            for column in range(0, width, _RUN):  # the last run ends with the row, and overlaps the one before
                skipped = max(column + _RUN - width, 0)
                count += _count_run(advance(start, column - skipped), skipped)
        counts[row] = count


def row_counts(flags: Array) -> Array:
    """How many are true in each row."""
    counts = np.zeros(len(flags), np.int64)
    if flags.any():
        _count_rows(np.ascontiguousarray(flags).view(np.uint8), counts)
    return counts
