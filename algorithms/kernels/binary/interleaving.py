"""Between frames of a few interleaved rows and those rows. LLVM finds the shuffles for each depth."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import boolean, int64, intrinsic, kernel, reads, types, uint8, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import advance, pointer, shuffle

Array = np.ndarray
MOST_DEPTH = 8
STEP_BYTES = 32  # of each row, at a time. A row must have so many.


def _exchanged_bits(builder: Any, parts: list[Any], to_frames: bool) -> list[Any]:
    """In each lane, between a byte of each row and the bytes of the frame that hold the same bits."""
    depth = len(parts)
    vector = parts[0].type
    results = [ir.Constant(vector, None)] * depth
    for at in range(8 * depth):
        in_frame = divmod(at, 8)
        in_rows = at % depth, at // depth
        (source, old), (target, new) = (in_rows, in_frame) if to_frames else (in_frame, in_rows)
        shift = builder.lshr if new > old else builder.shl
        moved = shift(parts[source], ir.Constant(vector, [abs(new - old)] * vector.count))
        bit = builder.and_(moved, ir.Constant(vector, [0x80 >> new] * vector.count))
        results[target] = builder.or_(results[target], bit)
    return results


def _step(builder: Any, arguments: Any, depth: int, lane_bits: int, to_frames: bool, is_packed: bool) -> None:
    source, target, width, _ = arguments
    lanes = 8 * STEP_BYTES // lane_bits
    vector = ir.VectorType(ir.IntType(lane_bits), lanes)

    def place(start: Any, pitch: Any, index: int) -> Any:
        return builder.bitcast(builder.gep(start, [builder.mul(pitch, pitch.type(index))]), vector.as_pointer())

    pitches = (width, width.type(lanes)) if to_frames else (width.type(lanes), width)
    parts = [builder.load(place(source, pitches[0], j), align=1, typ=vector) for j in range(depth)]
    if is_packed and to_frames:
        parts = _exchanged_bits(builder, parts, to_frames)
    while len(parts) > 2:
        pairs = zip(parts[::2], [*parts[1::2], parts[-1]], strict=False)
        parts = [shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
    results = []
    for j in range(depth):
        places = range(j * lanes, (j + 1) * lanes)
        sources = [at % depth * lanes + at // depth if to_frames else at % lanes * depth + j for at in places]
        results.append(shuffle(builder, parts[0], parts[1], sources))
    if is_packed and not to_frames:
        results = _exchanged_bits(builder, results, to_frames)
    for j, result in enumerate(results):
        builder.store(result, place(target, pitches[1], j), align=1)


def _stepper(to_frames: bool, is_packed: bool) -> Any:
    def move(_: Any, source: Any, target: Any, width: Any, depth: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            done = builder.append_basic_block()
            choice = builder.switch(arguments[3], done)
            for rows in range(2, MOST_DEPTH + 1):
                case = builder.append_basic_block()
                choice.add_case(rows, case)
                builder.position_at_end(case)
                _step(builder, arguments, rows, source.dtype.bitwidth, to_frames, is_packed)
                builder.branch(done)
            builder.position_at_end(done)

        return types.none(source, target, types.intp, types.intp), emit

    return intrinsic(move)


_symbols_to_frame = _stepper(to_frames=True, is_packed=False)
_symbols_to_rows = _stepper(to_frames=False, is_packed=False)
_bits_to_frame = _stepper(to_frames=True, is_packed=True)
_bits_to_rows = _stepper(to_frames=False, is_packed=True)


@kernel(*(void(reads(s), writes(s), int64, int64, boolean) for s in SYMBOLS))
def interleave(sources: Array, targets: Array, width: int, depth: int, to_frames: bool) -> None:
    """From rows of `width` symbols to frames of `depth` rows, or back."""
    step = STEP_BYTES // sources.itemsize
    source = pointer(sources)
    target = pointer(targets)
    for frame in range(0, len(sources), width * depth):
        for start in range(0, width, step):
            at = min(start, width - step)  # the last step overlaps the one before
            if to_frames:
                _symbols_to_frame(advance(source, frame + at), advance(target, frame + at * depth), width, depth)
            else:
                _symbols_to_rows(advance(source, frame + at * depth), advance(target, frame + at), width, depth)


@kernel(void(reads(uint8, 2), writes(uint8, 2), int64, boolean))
def interleave_bits(sources: Array, targets: Array, depth: int, to_frames: bool) -> None:
    """Likewise for packed bits, but without the last frame.

    The bits that fill the rows up to bytes are moved too, and so each frame reaches a few bytes into the next.
    """
    count, frame_bytes = targets.shape if to_frames else sources.shape
    width = sources.shape[1] if to_frames else targets.shape[1]
    for frame in range(count - 1):
        for start in range(0, width, STEP_BYTES):
            at = min(start, width - STEP_BYTES)
            in_rows = frame * depth * width + at
            in_frames = frame * frame_bytes + at * depth
            if to_frames:
                _bits_to_frame(advance(pointer(sources), in_rows), advance(pointer(targets), in_frames), width, depth)
            else:
                _bits_to_rows(advance(pointer(sources), in_frames), advance(pointer(targets), in_rows), width, depth)
