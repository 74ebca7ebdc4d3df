"""Words as bit planes: their sums, their distances from a table of words, and a hash table of them.

A word has a *chunk* for each 64 symbols, and a chunk has a 64-bit *plane* for each bit of each base-p digit of a
symbol. Two symbols differ where any plane does, so a distance needs no arithmetic. A `Shape` is the number of planes
in a chunk, that of the bits in a digit, and p. *Tails* are words in blocks of `BLOCK`, each block plane by plane.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import (
    UniTuple,
    cgutils,
    helper,
    inlined,
    int32,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    void,
    writes,
)
from planecode.algorithms.kernels.vector import Pointer, Vector, VectorType, address, advance, broadcast, pointer, store

Array = np.ndarray
Shape = tuple[int, int, int]
BLOCK = 16
HISTOGRAMS = 4  # neighbouring words are counted apart, so that one increment does not wait for the last
_SHAPE = UniTuple(int64, 3)
_WORDS = reads(int64, 2)
_GOLDEN_RATIO = 0x9E3779B97F4A7C15 - 2**64


@intrinsic
def _zeros(_: Any) -> Any:
    kind = VectorType(types.int64, BLOCK)
    return kind(), lambda context, builder, signature, arguments: ir.Constant(kind.llvm(), None)


@intrinsic
def _mark_differences(_: Any, planes: Any, index: Any, plane: Any, marks: Any) -> Any:
    """`marks`, and the bits in which each of a block's planes differs from `plane`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        loaded = builder.load(address(builder, arguments, marks), align=8, typ=marks.llvm())
        return builder.or_(arguments[3], builder.xor(loaded, broadcast(builder, arguments[2], BLOCK)))

    return marks(planes, types.intp, types.int64, marks), emit


@intrinsic
def _bit_counts(_: Any, marks: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(marks.llvm(), [marks.llvm()])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{BLOCK}i64"), arguments)

    return marks(marks), emit


@intrinsic
def _any_negative(_: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [values.llvm()])
        either = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.or.v{BLOCK}i64")
        return builder.icmp_signed("<", builder.call(either, arguments), ir.IntType(64)(0))

    return types.boolean(values), emit


@inlined
def _distances(word: Pointer, block: Pointer, width: int, planes: int) -> Vector:
    if width == 1:
        return _bit_counts(_mark_differences(block, 0, word[0], _zeros()))
    distances = _zeros()
    at = 0
    while at < width:
        marks = _zeros()
        chunk_end = at + planes
        while at < chunk_end:
            marks = _mark_differences(block, at * BLOCK, word[at], marks)
            at += 1
        distances = distances + _bit_counts(marks)
    return distances


@helper
def _add_digits(a: Pointer, b: Pointer, out: Pointer, bits: int, p: int) -> None:
    """64 sums modulo an odd p at once: add with carries, and subtract p from those that reach it."""
    carry = 0
    borrow = 0
    for i in range(bits):
        either = a[i] ^ b[i]
        total = either ^ carry
        carry = a[i] & b[i] | carry & either
        taken = -(p >> i & 1)
        borrow = ~total & (taken | borrow) | taken & borrow
        out[i] = total
    reaches_p = carry | ~borrow
    borrow = 0
    for i in range(bits):
        total = out[i]
        taken = -(p >> i & 1) & reaches_p
        out[i] = total ^ taken ^ borrow
        borrow = ~total & (taken | borrow) | taken & borrow


@inlined
def _add(a: Pointer, b: Pointer, out: Pointer, width: int, shape: Shape) -> None:
    _, bits, p = shape
    at = 0
    while at < width:
        if p == 2:
            out[at] = a[at] ^ b[at]
        else:
            _add_digits(advance(a, at), advance(b, at), advance(out, at), bits, p)
        at += bits


@inlined
def _row(words: Array, index: int) -> Pointer:
    return advance(pointer(words), index * words.shape[1])


@kernel(void(writes(int64, 2), _WORDS, reads(int64), _SHAPE))
def add_rows(sums: Array, words: Array, indices: Array, shape: Shape) -> None:
    """sums[i] += words[indices[i]]."""
    for i in range(len(sums)):
        _add(_row(sums, i), _row(words, indices[i]), _row(sums, i), sums.shape[1], shape)


@kernel(void(_WORDS, _WORDS, _WORDS, reads(int64), reads(int64), _SHAPE, int64, writes(int64), writes(int64, 2)))
def find_nearest(
    heads: Array,
    spans: Array,
    middles: Array,
    reaches: Array,
    tails: Array,
    shape: Shape,
    near_enough: int,
    work: Array,
    found: Array,
) -> None:
    """For each head, the least distance of head + middles[m] from a tail.

    Its row of `spans` has the start and stop of m, and the stop of the tails. These also stop at reaches[m].
    A row of `found` is a distance to beat, and becomes the least distance, its m and its tail. A head is left once it
    is `near_enough`. `work` holds a word and a block.
    """
    width = heads.shape[1]
    lanes = pointer(work)
    word = advance(lanes, BLOCK)
    for head in range(len(heads)):
        least = found[head, 0]
        middle = spans[head, 0]
        while middle < spans[head, 1] and least > near_enough:
            _add(_row(heads, head), _row(middles, middle), word, width, shape)
            reach = min(reaches[middle], spans[head, 2])
            first = 0
            while first < reach:
                distances = _distances(word, advance(pointer(tails), first * width), width, shape[0])
                if _any_negative(distances - least):
                    store(lanes, 0, distances)
                    for lane in range(min(BLOCK, reach - first)):
                        if lanes[lane] < least:
                            least = lanes[lane]
                            found[head, 0] = least
                            found[head, 1] = middle
                            found[head, 2] = first + lane
                first += BLOCK
            middle += 1


@kernel(void(_WORDS, reads(int64), int64, int64, writes(int64), writes(int64, 2)))
def count_distances(words: Array, tails: Array, reach: int, planes: int, work: Array, counts: Array) -> None:
    """Adds to row d of `counts` the pairs of a word and a tail below `reach` that are at distance d.

    `work` holds a number for each tail of those blocks.
    """
    width = words.shape[1]
    distances = pointer(work)
    bins = pointer(counts)
    whole = reach // HISTOGRAMS * HISTOGRAMS
    for row in range(len(words)):
        for first in range(0, reach, BLOCK):
            found = _distances(_row(words, row), advance(pointer(tails), first * width), width, planes)
            store(distances, first, found * HISTOGRAMS)
        for first in range(0, whole, HISTOGRAMS):
            for histogram in range(HISTOGRAMS):
                bins[distances[first + histogram] + histogram] += 1
        for tail in range(whole, reach):
            bins[distances[tail]] += 1


@kernel(void(_WORDS, _WORDS, writes(int32), int64, writes(int64)))
def look_up(words: Array, entries: Array, slots: Array, first_entry: int, found: Array) -> None:
    """The index of the entry that equals each word, or -1. `slots` has a power of 2 of indices, and -1 where free.

    If `first_entry` is not negative, the words are the entries from that one on, and those not found are entered.
    """
    width = words.shape[1]
    mask = len(slots) - 1
    for row in range(len(words)):  # in a loop of its own, so that the misses of the cache overlap in the next
        mixed = 0
        for at in range(width):
            mixed = (mixed ^ words[row, at]) * _GOLDEN_RATIO
            mixed = (mixed ^ mixed >> 32 & 0xFFFFFFFF) * _GOLDEN_RATIO
        found[row] = mixed >> 32 & mask
    for row in range(len(words)):
        slot = found[row]
        while slots[slot] >= 0:
            differences = 0
            for at in range(width):
                differences |= words[row, at] ^ entries[slots[slot], at]
            if differences == 0:
                break
            slot = slot + 1 & mask
        found[row] = slots[slot]
        if first_entry >= 0 and slots[slot] < 0:
            slots[slot] = first_entry + row
