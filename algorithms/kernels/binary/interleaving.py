"""Between frames of a few interleaved rows and those rows. LLVM finds the shuffles for each depth."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import boolean, inlined, int64, intrinsic, kernel, reads, types, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, shuffle

Array = np.ndarray
MOST_DEPTH = 8
STEP_BYTES = 32  # of each row, at a time. A row must have so many.


def _step(builder: Any, source: Any, target: Any, width: Any, depth: int, symbol_bits: int, to_frames: bool) -> None:
    lanes = 8 * STEP_BYTES // symbol_bits
    vector = ir.VectorType(ir.IntType(symbol_bits), lanes)

    def place(start: Any, pitch: Any, index: int) -> Any:
        return builder.bitcast(builder.gep(start, [builder.mul(pitch, pitch.type(index))]), vector.as_pointer())

    pitches = (width, width.type(lanes)) if to_frames else (width.type(lanes), width)
    parts = [builder.load(place(source, pitches[0], j), align=1, typ=vector) for j in range(depth)]
    while len(parts) > 2:
        pairs = zip(parts[::2], [*parts[1::2], parts[-1]], strict=False)
        parts = [shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
    for j in range(depth):
        places = range(j * lanes, (j + 1) * lanes)
        sources = [at % depth * lanes + at // depth if to_frames else at % lanes * depth + j for at in places]
        builder.store(shuffle(builder, parts[0], parts[1], sources), place(target, pitches[1], j), align=1)


def _stepper(to_frames: bool) -> Any:
    def move(_: Any, source: Any, target: Any, width: Any, depth: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            done = builder.append_basic_block()
            choice = builder.switch(arguments[3], done)
            for rows in range(2, MOST_DEPTH + 1):
                case = builder.append_basic_block()
                choice.add_case(rows, case)
                builder.position_at_end(case)
                _step(builder, arguments[0], arguments[1], arguments[2], rows, source.dtype.bitwidth, to_frames)
                builder.branch(done)
            builder.position_at_end(done)

        return types.none(source, target, types.intp, types.intp), emit

    return intrinsic(move)


_step_to_frame = _stepper(to_frames=True)
_step_to_rows = _stepper(to_frames=False)


@inlined
def _move(source: Pointer, target: Pointer, width: int, depth: int, step: int, to_frames: bool) -> None:
    start = 0
    while start < width:
        at = min(start, width - step)  # the last step overlaps the one before
        if to_frames:
            _step_to_frame(advance(source, at), advance(target, at * depth), width, depth)
        else:
            _step_to_rows(advance(source, at * depth), advance(target, at), width, depth)
        start += step


@kernel(*(void(reads(s), writes(s), int64, int64, boolean) for s in SYMBOLS))
def interleave(sources: Array, targets: Array, width: int, depth: int, to_frames: bool) -> None:
    """From rows of `width` symbols to frames of `depth` rows, or back."""
    step = STEP_BYTES // sources.itemsize
    start = 0
    while start < len(sources):
        _move(advance(pointer(sources), start), advance(pointer(targets), start), width, depth, step, to_frames)
        start += width * depth
