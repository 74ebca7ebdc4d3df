"""Runs a straight-line program over GF(2^m) on many words at once, one in each lane.

A *slot* of the work space holds one symbol of each word of a strip of columns. A step is a row (operation, target,
source, other, count, detail), and works on `count` slots from each of those that it names. Nothing is checked here:
`fields.binary.program` writes the steps, and is the place to read what each does.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.butterflies import one_level, two_levels
from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.rearrange import transpose
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES, at_address, factor, load, load_planes, zeros
from planecode.algorithms.kernels.binary.symbols import either, plus, store, store_planes, times
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    UniTuple,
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
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, prefetch

Array = np.ndarray
FORWARD_TWO, INVERSE_TWO, FORWARD, INVERSE, ADD, COMBINE, SCALE, COPY, LOAD, STORE = range(10)
IN_SHARDS = 2**30  # slot IN_SHARDS + e is shard e itself, which spares a copy where shards are laid out as slots are
AHEAD = 8  # the shard so far ahead in a list is prefetched, so the lists of inputs and outputs end in as many zeros
MOST_LANES = 256  # more would gain nothing, and push a block of a transform out of the first-level cache


@inlined
def _each(step: Any, size: int, stride: int, arguments: Any) -> None:
    """Run `step`, one of the functions below, on every register of `size` symbols. Their `ahead` is prefetched.

    `stride` is always 64. If LLVM knew that, it would unroll this loop, which is usually short, and make it slower.
    """
    at = 0
    while at < size:
        for part in range(0, LANES, REGISTER_BYTES):
            step(at + part, *arguments)
        at += stride


@inlined
def _copy(at: int, target: Pointer, source: Pointer) -> None:
    store_planes(target, at, load_planes(source, at))


@inlined
def _add(at: int, target: Pointer, source: Pointer, term: Pointer) -> None:
    store_planes(target, at, plus(load_planes(source, at), load_planes(term, at)))


@inlined
def _combine(at: int, target: Pointer, source: Pointer, multiple: Any, term: Pointer) -> None:
    store_planes(target, at, plus(load_planes(source, at), times(multiple, load_planes(term, at))))


@inlined
def _rescale(at: int, target: Pointer, source: Pointer, multiple: Any) -> None:
    store_planes(target, at, times(multiple, load_planes(source, at)))


@inlined
def _clear(at: int, target: Pointer) -> None:
    store_planes(target, at, zeros(target))


@inlined
def _take(at: int, target: Pointer, shard: Pointer, ahead: Pointer) -> None:
    prefetch(ahead, at)
    store_planes(target, at, load(shard, at))


@inlined
def _take_scaled(at: int, target: Pointer, shard: Pointer, ahead: Pointer, multiple: Any) -> None:
    prefetch(ahead, at)
    store_planes(target, at, times(multiple, load(shard, at)))


@inlined
def _give(at: int, shard: Pointer, source: Pointer, ahead: Pointer) -> None:
    prefetch(ahead, at)
    store(shard, at, load_planes(source, at))


@inlined
def _give_scaled(at: int, shard: Pointer, source: Pointer, ahead: Pointer, multiple: Any) -> None:
    prefetch(ahead, at)
    store(shard, at, times(multiple, load_planes(source, at)))


@inlined
def _compare(at: int, shard: Pointer, source: Pointer, ahead: Pointer, multiple: Any, differences: Pointer) -> None:
    prefetch(ahead, at)
    difference = plus(load(shard, at), times(multiple, load_planes(source, at)))
    store(differences, at, either(load(differences, at), difference))


@inlined
def _shard_and_next(shards: Pointer, origin: int, unit: int, like: Pointer) -> Any:
    """A shard, and the one to prefetch. That is never an absent one, since a prefetch from no page at all is slow."""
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
    steps = tables[0]
    constants = pointer(tables[1])
    table = pointer(tables[2])
    stride = min(lanes, LANES)
    inputs = pointer(tables[3])
    outputs = pointer(tables[4])
    for index in range(len(steps)):
        step = advance(pointer(steps), 6 * index)
        operation = step[0]
        other = np.int64(step[3])
        count = np.int64(step[4])
        detail = np.int64(step[5])
        target = _slot(step[1], work, origin, lanes)
        source = _slot(step[2], work, origin, lanes)
        size = count * lanes
        if operation == FORWARD_TWO:
            two_levels(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE_TWO:
            two_levels(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == FORWARD:
            one_level(target, source, size, other, lanes, advance(constants, detail), table, False)
        elif operation == INVERSE:
            one_level(target, source, size, other, lanes, advance(constants, detail), table, True)
        elif operation == ADD:
            _each(_add, size, stride, (target, source, _slot(other, work, origin, lanes)))
        elif operation == COMBINE:
            _each(
                _combine, size, stride, (target, source, factor(table, detail, work), _slot(other, work, origin, lanes))
            )
        elif operation == SCALE:
            for slot in range(count):
                _each(_rescale, lanes, stride, (target, source, factor(table, constants[detail + slot], work)))
                target = advance(target, lanes)
                source = advance(source, lanes)
        elif operation == COPY:
            for _ in range(count):
                _each(_copy, lanes, stride, (target, source))
                target = advance(target, other * lanes)
                source = advance(source, detail * lanes)
        elif operation == LOAD:
            for slot in range(count):
                shard, ahead = _shard_and_next(advance(inputs, other + slot), origin, unit, work)
                scale = constants[detail + slot]
                if not inputs[other + slot]:
                    _each(_clear, lanes, stride, (target,))
                elif scale == 1:
                    _each(_take, lanes, stride, (target, shard, ahead))
                else:
                    _each(_take_scaled, lanes, stride, (target, shard, ahead, factor(table, scale, work)))
                target = advance(target, lanes)
        else:
            for slot in range(count):
                if outputs[other + slot]:
                    shard, ahead = _shard_and_next(advance(outputs, other + slot), origin, unit, work)
                    scale = constants[detail + slot]
                    if compares:
                        _each(_compare, lanes, stride, (shard, source, ahead, factor(table, scale, work), differences))
                    elif scale == 1:
                        _each(_give, lanes, stride, (shard, source, ahead))
                    else:
                        _each(_give_scaled, lanes, stride, (shard, source, ahead, factor(table, scale, work)))
                source = advance(source, lanes)


def _run(scratch: Array, columns: int, lanes: int, origin: int, unit: int, differences: Array, tables: Any) -> None:
    """On shards of at least 64 `columns`, `lanes` at a time. The last strip may overlap the one before.

    An entry e of the lists of inputs and outputs stands for the shard at address `origin` + e·`unit`, and 0 for none.
    Unless `differences` is empty, the outputs are only read, and it gets a bit set in each column where one differs.
    """
    first = 0
    compares = len(differences) > 0
    while first < columns:
        width = min(lanes, (columns - first + LANES - 1) & -LANES, columns & -LANES)
        first = min(first, columns - width)
        start = origin + first * scratch.itemsize
        found = advance(pointer(differences), first)
        _run_strip(pointer(scratch), width, start, unit, found, compares, tables)
        first += width


def program_type(path: str) -> Any:
    """Steps, constants, the field's matrices, inputs and outputs."""
    return Tuple((writes(int32, 2), writes(uint16), writes(table_type(path)), writes(int64), writes(int64)))


@for_each_path
def shard_runner(path: str) -> Kernel:
    return kernel(*(void(writes(s), int64, int64, int64, int64, writes(s), program_type(path)) for s in SYMBOLS))(_run)


@kernel(*(int64(reads(s)) for s in SYMBOLS))
def address_of(shard: Array) -> int:
    """Where an array starts. NumPy takes several times as long to say, and there may be 65,536 shards."""
    return shard.ctypes.data


@inlined
def _copy_runs(message: Pointer, word: Pointer, runs: Array) -> None:
    for run in range(len(runs)):
        source = advance(message, runs[run, 0])
        target = advance(word, runs[run, 1])
        for i in range(runs[run, 2]):
            target[i] = source[i]


@for_each_path
def word_encoder(path: str) -> Kernel:
    run = shard_runner(path)

    def encode_words(
        messages: Array, words: Array, scratch: Array, lanes: int, runs: Any, along: Any, across: Any
    ) -> None:
        """Encode messages of shape (r, lines, k) into words of shape (r, at least as many lines, n).

        Each group of `lanes` lines is transposed into `scratch`. There the program `along` finds the message as shards
        1 to k, and leaves the parity among the n shards that follow. `runs` has two lists: the (position, length) of
        the stretches to transpose back, and the (index, position, length) of those to copy from the message.
        If a word has more lines, the program `across` makes them, with line i as shard i + 1.
        """
        _, lines, k = messages.shape
        n = words.shape[2]
        size = scratch.itemsize
        transposed, copied = runs
        work = scratch[(k + n) * lanes :]
        nothing = scratch[:0]
        origin = np.int64(scratch.ctypes.data) - lanes * size
        for item in range(len(messages)):
            sources = messages[item].reshape(-1)
            targets = words[item].reshape(-1)
            for first in range(0, lines, lanes):
                count = min(lanes, lines - first)
                transpose(sources[first * k :], scratch, 1, (count, k, k, lanes), False)
                run(work, lanes, lanes, origin, lanes * size, nothing, along)
                for t in range(len(transposed)):
                    position = transposed[t, 0]
                    layout = transposed[t, 1], count, lanes, n
                    transpose(scratch[(k + position) * lanes :], targets[first * n + position :], 1, layout, False)
                for line in range(first, first + count):
                    _copy_runs(advance(pointer(sources), line * k), advance(pointer(targets), line * n), copied)
            if words.shape[1] > lines:
                run(work, n, MOST_LANES, np.int64(targets.ctypes.data) - n * size, n * size, nothing, across)

    runs = UniTuple(writes(int64, 2), 2)
    program = program_type(path)
    return kernel(*(void(reads(s, 3), writes(s, 3), writes(s), int64, runs, program, program) for s in SYMBOLS))(
        encode_words
    )
