"""Runs a straight-line program over GF(2^m) on many words at once, one in each lane. All its arithmetic is exact.

A *slot* of the work space holds one symbol of each word of a strip of columns. A step is a row (operation, target,
source, other, count, detail), and works on `count` slots from each of those that it names. Nothing is checked here:
`fields.binary.program` writes the steps, and is the place to read what each does.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.butterflies import one_level, two_levels
from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.registers import at_address, factor
from planecode.algorithms.kernels.binary.slots import (
    add,
    clear,
    combine,
    compare,
    copy,
    each,
    give,
    give_scaled,
    rescale,
    take,
    take_scaled,
)
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    inlined,
    int32,
    int64,
    kernel,
    reads,
    uint16,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
FORWARD_TWO, INVERSE_TWO, FORWARD, INVERSE, ADD, COMBINE, SCALE, COPY, LOAD, STORE = range(10)
IN_SHARDS = 2**30  # slot IN_SHARDS + e is the shard of entry e itself, if shards are bytes that lie as slots do
AHEAD = 8  # shards between the one that is moved and the one that is fetched; both lists of addresses run on so far


@inlined
def _shard_and_next(shards: Pointer, origin: int, unit: int, like: Pointer) -> Any:
    """A shard that is absent is not fetched: a prefetch from no page at all is slow."""
    shard = origin + shards[0] * unit
    return at_address(shard, like), at_address(origin + shards[AHEAD] * unit if shards[AHEAD] else shard, like)


@inlined
def _slot(number: int, work: Pointer, origin: int, lanes: int) -> Pointer:
    start = work if number < IN_SHARDS else at_address(origin, work)
    return advance(start, (number & IN_SHARDS - 1) * lanes)


@inlined
def _run_strip(
    work: Pointer, lanes: int, origin: int, unit: int, differences: Any, compares: bool, tables: Any
) -> None:
    steps, constants, table, stride = tables[0], pointer(tables[1]), pointer(tables[2]), min(lanes, LANES)
    inputs, outputs = pointer(tables[3]), pointer(tables[4])
    for index in range(len(steps)):
        step = advance(pointer(steps), 6 * index)
        operation, other, count, detail = step[0], np.int64(step[3]), np.int64(step[4]), np.int64(step[5])
        target, source, size = _slot(step[1], work, origin, lanes), _slot(step[2], work, origin, lanes), count * lanes
        if operation == FORWARD_TWO:
            two_levels(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE_TWO:
            two_levels(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == FORWARD:
            one_level(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE:
            one_level(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == ADD:
            each(add, size, stride, (target, source, _slot(other, work, origin, lanes)))
        elif operation == COMBINE:
            each(
                combine, size, stride, (target, source, factor(table, detail, work), _slot(other, work, origin, lanes))
            )
        elif operation == SCALE:
            for slot in range(count):
                each(rescale, lanes, stride, (target, source, factor(table, constants[detail + slot], work)))
                target, source = advance(target, lanes), advance(source, lanes)
        elif operation == COPY:
            for _ in range(count):
                each(copy, lanes, stride, (target, source))
                target, source = advance(target, other * lanes), advance(source, detail * lanes)
        elif operation == LOAD:
            for slot in range(count):
                shard, ahead = _shard_and_next(advance(inputs, other + slot), origin, unit, work)
                scale = constants[detail + slot]
                if not inputs[other + slot]:
                    each(clear, lanes, stride, (target,))
                elif scale == 1:
                    each(take, lanes, stride, (target, shard, ahead))
                else:
                    each(take_scaled, lanes, stride, (target, shard, ahead, factor(table, scale, work)))
                target = advance(target, lanes)
        else:
            for slot in range(count):
                if outputs[other + slot]:
                    shard, ahead = _shard_and_next(advance(outputs, other + slot), origin, unit, work)
                    scale = constants[detail + slot]
                    if compares:
                        each(compare, lanes, stride, (shard, source, ahead, factor(table, scale, work), differences))
                    elif scale == 1:
                        each(give, lanes, stride, (shard, source, ahead))
                    else:
                        each(give_scaled, lanes, stride, (shard, source, ahead, factor(table, scale, work)))
                source = advance(source, lanes)


def _run(scratch: Array, columns: int, lanes: int, origin: int, unit: int, differences: Array, tables: Any) -> None:
    """On shards of at least 64 `columns`, `lanes` at a time. The last strip may overlap the one before.

    An entry e of the lists of inputs and outputs stands for the shard at address `origin` + e·`unit`, and 0 for none.
    Unless `differences` is empty, the outputs are only read, and it gets a bit set in each column where one differs.
    """
    first, compares = 0, len(differences) > 0
    while first < columns:
        width = min(lanes, (columns - first + LANES - 1) & -LANES, columns & -LANES)
        first = min(first, columns - width)
        start, found = origin + first * scratch.itemsize, advance(pointer(differences), first)
        _run_strip(pointer(scratch), width, start, unit, found, compares, tables)
        first += width


def program_type(path: str) -> Any:
    """Steps, constants, the field's matrices, inputs and outputs."""
    return Tuple((writes(int32, 2), writes(uint16), writes(table_type(path)), writes(int64), writes(int64)))


@for_each_path
def machine(path: str) -> Kernel:
    return kernel(*(void(writes(s), int64, int64, int64, int64, writes(s), program_type(path)) for s in SYMBOLS))(_run)


@kernel(*(int64(reads(s)) for s in SYMBOLS))
def address_of(shard: Array) -> int:
    """NumPy's own ways to tell take several times as long, and there may be 65,536 shards."""
    return shard.ctypes.data
