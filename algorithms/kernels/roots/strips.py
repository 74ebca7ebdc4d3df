"""Between lines, whose symbols are 64-bit limbs, and a strip in which each line is a lane.

Lines have shape (groups, lines, positions, limbs) and any strides. A strip has shape (slots, rows, lanes): limb d of
position i is row d of slots[i]. The groups lie side by side.
"""

import numpy as np

from planecode.algorithms.kernels.jit import (
    inlined,
    int64,
    kernel,
    reads,
    uint32,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, prefetch

Array = np.ndarray
LANE_STEP = 16  # a strip has a multiple of this many lanes
_TILE = 128  # positions whose lanes stay in the first-level cache while lines are turned
_AHEAD = 4  # positions: the CPU does not foresee steps of a page or more


@inlined
def _move(line: Pointer, i: int, strip: Pointer, j: int, inwards: bool) -> None:
    if inwards:
        strip[j] = line[i]
    else:
        line[i] = strip[j]


@inlined
def _exchange(lines: Array, slots: Array, strip: Array, inwards: bool) -> None:
    groups, count, positions, limbs = lines.shape
    line_step, position_step, limb_step = lines.strides[1] >> 3, lines.strides[2] >> 3, lines.strides[3] >> 3
    lanes, slot_size, slot = strip.shape[2], strip.shape[1] * strip.shape[2], pointer(slots)
    for group in range(groups):
        outside = advance(pointer(lines), group * (lines.strides[0] >> 3))
        inside = advance(pointer(strip), group * count)
        if line_step == 1 and limbs == 1:
            for i in range(positions):
                run, row = advance(outside, i * position_step), advance(inside, slot[i] * slot_size)
                for lane in range(0, count + 7, 8):
                    prefetch(run, _AHEAD * position_step + lane)
                for lane in range(count):
                    _move(run, lane, row, lane, inwards)
            continue
        tile = _TILE if position_step < line_step else _AHEAD
        for first in range(0, positions, tile):
            for lane in range(count):
                for d in range(limbs):
                    run, row = advance(outside, lane * line_step + d * limb_step), advance(inside, d * lanes + lane)
                    for i in range(first, min(first + tile, positions)):
                        _move(run, i * position_step, row, slot[i] * slot_size, inwards)


@kernel(*(void(reads(uint64, 4, "A"), reads(int64), writes(lane, 3)) for lane in (uint32, uint64)))
def gather(lines: Array, slots: Array, strip: Array) -> None:
    _exchange(lines, slots, strip, np.bool_(True))


@kernel(*(void(writes(uint64, 4, "A"), reads(int64), writes(lane, 3)) for lane in (uint32, uint64)))
def scatter(lines: Array, slots: Array, strip: Array) -> None:
    _exchange(lines, slots, strip, np.bool_(False))
