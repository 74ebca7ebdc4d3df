"""Runs a straight-line program over GF(2^m) on many words at once, one in each lane. All its arithmetic is exact.

A *slot* of the work space holds one symbol of each word of a strip of columns. A step is a row (operation, target,
source, other, count, detail), and works on `count` slots from each of those that it names. Nothing is checked here:
`fields.binary.program` writes the steps, and is the place to read what each does.
"""

from typing import Any

import numpy as np
from numba import int32, int64, uint16, void
from numba.types import Tuple, UniTuple

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.registers import WIDTH, at_address, factor, load, load_planes, zeros
from planecode.algorithms.kernels.binary.symbols import either, plus, prefetch, store, store_planes, times
from planecode.algorithms.kernels.jit import Kernel, inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
FORWARD_TWO, INVERSE_TWO, FORWARD, INVERSE, ADD, COMBINE, SCALE, COPY, LOAD, STORE = range(10)
AHEAD = 8  # shards between the one that is moved and the one that is fetched; both lists of addresses run on so far


@inlined
def _forward(low: Any, high: Any, twiddle: Any) -> Any:
    low = plus(low, times(twiddle, high))
    return low, plus(low, high)


@inlined
def _inverse(low: Any, high: Any, twiddle: Any) -> Any:
    high = plus(low, high)
    return plus(low, times(twiddle, high)), high


@inlined
def _load_four(source: Pointer, at: int, gap: int) -> Any:
    a, b = load_planes(source, at), load_planes(source, at + gap)
    return a, b, load_planes(source, at + 2 * gap), load_planes(source, at + 3 * gap)


@inlined
def _store_four(target: Pointer, at: int, gap: int, four: Any) -> None:
    store_planes(target, at, four[0])
    store_planes(target, at + gap, four[1])
    store_planes(target, at + 2 * gap, four[2])
    store_planes(target, at + 3 * gap, four[3])


@inlined
def _two_levels(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """Butterflies in blocks of 4·span slots."""
    gap, at = span * lanes, 0
    while at < size:
        left, top = factor(table, twiddles[span], target), factor(table, twiddles[2 * span], target)
        right, end = factor(table, twiddles[3 * span], target), at + gap
        while at < end:
            a, b, c, d = _load_four(source, at, gap)
            if inverse:
                (a, b), (c, d) = _inverse(a, b, left), _inverse(c, d, right)
                (a, c), (b, d) = _inverse(a, c, top), _inverse(b, d, top)
            else:
                (a, c), (b, d) = _forward(a, c, top), _forward(b, d, top)
                (a, b), (c, d) = _forward(a, b, left), _forward(c, d, right)
            _store_four(target, at, gap, (a, b, c, d))
            at += WIDTH
        at, twiddles = at + 3 * gap, advance(twiddles, 4 * span)


@inlined
def _one_level(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """Butterflies in blocks of 2·span slots."""
    gap, at = span * lanes, 0
    while at < size:
        twiddle, end = factor(table, twiddles[span], target), at + gap
        while at < end:
            low, high = load_planes(source, at), load_planes(source, at + gap)
            low, high = _inverse(low, high, twiddle) if inverse else _forward(low, high, twiddle)
            store_planes(target, at, low)
            store_planes(target, at + gap, high)
            at += WIDTH
        at, twiddles = at + gap, advance(twiddles, 2 * span)


@inlined
def _fetch(address: int, first: int, lanes: int, like: Pointer) -> None:
    for at in range(first, first + lanes, LANES // 2):
        prefetch(at_address(address, like), at)


@inlined
def _load_shard(target: Pointer, address: int, first: int, lanes: int, scale: int, table: Pointer) -> None:
    shard = advance(at_address(address, target), first)
    if not address:
        for at in range(0, lanes, WIDTH):
            store_planes(target, at, zeros(target))
    elif scale == 1:
        for at in range(0, lanes, WIDTH):
            store_planes(target, at, load(shard, at))
    else:
        multiple = factor(table, scale, target)
        for at in range(0, lanes, WIDTH):
            store_planes(target, at, times(multiple, load(shard, at)))


@inlined
def _store_shard(source: Pointer, address: int, first: int, lanes: int, scale: int, table: Pointer) -> None:
    shard = advance(at_address(address, source), first)
    if scale == 1:
        for at in range(0, lanes, WIDTH):
            store(shard, at, load_planes(source, at))
    else:
        multiple = factor(table, scale, source)
        for at in range(0, lanes, WIDTH):
            store(shard, at, times(multiple, load_planes(source, at)))


@inlined
def _compare(source: Pointer, shard: Pointer, lanes: int, multiple: Any, differences: Pointer) -> None:
    for at in range(0, lanes, WIDTH):
        difference = plus(load(shard, at), times(multiple, load_planes(source, at)))
        store(differences, at, either(load(differences, at), difference))


@inlined
def _run_strip(work: Pointer, first: int, lanes: int, ends: Any, differences: Array, tables: Any) -> None:
    inputs, outputs = pointer(ends[0]), pointer(ends[1])
    steps, constants, table = tables[0], pointer(tables[1]), pointer(tables[2])
    for index in range(len(steps)):
        step = advance(pointer(steps), 6 * index)
        operation, other, count, detail = step[0], np.int64(step[3]), np.int64(step[4]), np.int64(step[5])
        target, source, size = advance(work, step[1] * lanes), advance(work, step[2] * lanes), count * lanes
        if operation == FORWARD_TWO:
            _two_levels(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE_TWO:
            _two_levels(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == FORWARD:
            _one_level(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE:
            _one_level(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == ADD:
            term = advance(work, other * lanes)
            for at in range(0, size, WIDTH):
                store_planes(target, at, plus(load_planes(source, at), load_planes(term, at)))
        elif operation == COMBINE:
            term, multiple = advance(work, other * lanes), factor(table, detail, work)
            for at in range(0, size, WIDTH):
                store_planes(target, at, plus(load_planes(source, at), times(multiple, load_planes(term, at))))
        elif operation == SCALE:
            for slot in range(count):
                multiple = factor(table, constants[detail + slot], work)
                for at in range(slot * lanes, (slot + 1) * lanes, WIDTH):
                    store_planes(target, at, times(multiple, load_planes(source, at)))
        elif operation == COPY:
            for _ in range(count):
                for at in range(0, lanes, WIDTH):
                    store_planes(target, at, load_planes(source, at))
                target, source = advance(target, other * lanes), advance(source, detail * lanes)
        elif operation == LOAD:
            for slot in range(count):
                _fetch(inputs[other + slot + AHEAD], first, lanes, work)
                address, scale = inputs[other + slot], constants[detail + slot]
                _load_shard(advance(target, slot * lanes), address, first, lanes, scale, table)
        else:
            for slot in range(count):
                _fetch(outputs[other + slot + AHEAD], first, lanes, work)
                address, scale, values = outputs[other + slot], constants[detail + slot], advance(source, slot * lanes)
                if address and len(differences):
                    shard, found = advance(at_address(address, work), first), advance(pointer(differences), first)
                    _compare(values, shard, lanes, factor(table, scale, work), found)
                elif address:
                    _store_shard(values, address, first, lanes, scale, table)


def _run(scratch: Array, columns: int, lanes: int, ends: Any, differences: Array, tables: Any) -> None:
    """On shards of at least 64 `columns`, given by their addresses, `lanes` at a time. The last strip may overlap.

    Unless `differences` is empty, the outputs are only read, and it gets a bit set in each column where one differs.
    """
    first = 0
    while first < columns:
        width = min(lanes, (columns - first + LANES - 1) & -LANES, columns & -LANES)
        first = min(first, columns - width)
        _run_strip(pointer(scratch), first, width, ends, differences, tables)
        first += width


@for_each_path
def machine(path: str) -> Kernel:
    tables = Tuple((writes(int32, 2), writes(uint16), writes(table_type(path))))
    ends = UniTuple(writes(int64), 2)
    return kernel(*(void(writes(s), int64, int64, ends, writes(s), tables) for s in SYMBOLS))(_run)


@kernel(*(int64(reads(s)) for s in SYMBOLS))
def address_of(shard: Array) -> int:
    """NumPy's own ways to tell take several times as long, and there may be 65,536 shards."""
    return shard.ctypes.data
