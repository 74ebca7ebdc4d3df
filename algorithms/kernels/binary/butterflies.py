"""The additive FFT over GF(2^m), m ≤ 16 (Lin, Chung and Han, 2014), on coefficients in its own basis.

It works on *slots* of `lanes` symbols, in planes, so each lane has a transform of its own. A level splits each block of
slots into halves, with one *twiddle* for the block. A table has that at the index where the block's upper half starts.
"""

from typing import Any

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES, factor, load, load_planes
from planecode.algorithms.kernels.binary.symbols import plus, store, store_planes, times
from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.vector import Pointer, advance

_ODD_POWERS = 0x2AAAAAAAAAAAAAAA


@inlined
def _split(low: Any, high: Any, twiddle: Any) -> Any:
    low = plus(low, times(twiddle, high))
    return low, plus(low, high)


@inlined
def _join(low: Any, high: Any, twiddle: Any) -> Any:
    high = plus(low, high)
    return plus(low, times(twiddle, high)), high


@inlined
def three_twiddles(twiddles: Pointer, span: int, table: Pointer, like: Pointer) -> Any:
    """Those of a block of 4·span slots: of its lower half, of the whole, and of its upper half."""
    lower = factor(table, twiddles[span], like)
    whole = factor(table, twiddles[2 * span], like)
    upper = factor(table, twiddles[3 * span], like)
    return lower, whole, upper


@inlined
def split_four(four: Any, three: Any) -> Any:
    a, c = _split(four[0], four[2], three[1])
    b, d = _split(four[1], four[3], three[1])
    return _split(a, b, three[0]) + _split(c, d, three[2])


@inlined
def _join_four(four: Any, three: Any) -> Any:
    a, b = _join(four[0], four[1], three[0])
    c, d = _join(four[2], four[3], three[2])
    a, c = _join(a, c, three[1])
    b, d = _join(b, d, three[1])
    return a, b, c, d


@inlined
def load_four(source: Pointer, at: int, gap: int) -> Any:
    a = load_planes(source, at)
    b = load_planes(source, at + gap)
    return a, b, load_planes(source, at + 2 * gap), load_planes(source, at + 3 * gap)


@inlined
def _store_four(target: Pointer, at: int, gap: int, four: Any) -> None:
    store_planes(target, at, four[0])
    store_planes(target, at + gap, four[1])
    store_planes(target, at + 2 * gap, four[2])
    store_planes(target, at + 3 * gap, four[3])


@inlined
def two_levels(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """On blocks of 4·span slots, which have `size` symbols in all."""
    gap = span * lanes
    at = 0
    while at < size:
        three = three_twiddles(twiddles, span, table, target)
        end = at + gap
        if inverse and not twiddles[span] | twiddles[2 * span]:  # as in every block that starts at the point 0
            while at < end:
                a, b, c, d = load_four(source, at, gap)
                b = plus(a, b)
                c, d = _join(c, d, three[2])
                _store_four(target, at, gap, (a, b, plus(a, c), plus(b, d)))
                at += REGISTER_BYTES
        while at < end:
            four = load_four(source, at, gap)
            _store_four(target, at, gap, _join_four(four, three) if inverse else split_four(four, three))
            at += REGISTER_BYTES
        at += 3 * gap
        twiddles = advance(twiddles, 4 * span)


@inlined
def one_level(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """On blocks of 2·span slots, which have `size` symbols in all."""
    gap = span * lanes
    at = 0
    while at < size:
        twiddle = factor(table, twiddles[span], target)
        end = at + gap
        if inverse and not twiddles[span]:
            while at < end:
                low = load_planes(source, at)
                store_planes(target, at + gap, plus(low, load_planes(source, at + gap)))
                store_planes(target, at, low)
                at += REGISTER_BYTES
        while at < end:
            low = load_planes(source, at)
            high = load_planes(source, at + gap)
            low, high = _join(low, high, twiddle) if inverse else _split(low, high, twiddle)
            store_planes(target, at, low)
            store_planes(target, at + gap, high)
            at += REGISTER_BYTES
        at += gap
        twiddles = advance(twiddles, 2 * span)


@inlined
def to_planes(slot: Pointer, symbols: Pointer) -> None:
    """One vector of symbols, as a slot of 64 lanes. The two may be the same memory."""
    for at in range(0, LANES, REGISTER_BYTES):
        store_planes(slot, at, load(symbols, at))


@inlined
def from_planes(symbols: Pointer, slot: Pointer) -> None:
    for at in range(0, LANES, REGISTER_BYTES):
        store(symbols, at, load_planes(slot, at))


@helper
def forward(target: Pointer, source: Pointer, size: int, last: int, twiddles: Pointer, table: Pointer) -> None:
    """Split a block of `size` slots of 64 lanes down to blocks of `last`, which is 1 or 4, and less than `size`."""
    span = size
    if size & _ODD_POWERS:
        span >>= 1
        one_level(target, source, size * LANES, span, LANES, twiddles, table, False)
        source = target
    while span > last:
        span >>= 2
        two_levels(target, source, size * LANES, span, LANES, twiddles, table, False)
        source = target


@helper
def inverse(slots: Pointer, length: int, twiddles: Pointer, table: Pointer) -> None:
    """Join every block that lies within the first `length` slots of 64 lanes. For a power of two, that is all."""
    span = 1
    while 2 * span <= length:
        whole = length & -4 * span
        two_levels(slots, slots, whole * LANES, span, LANES, twiddles, table, True)
        if length & 2 * span:
            rest = advance(slots, whole * LANES)
            one_level(rest, rest, 2 * span * LANES, span, LANES, advance(twiddles, whole), table, True)
        span *= 4
