"""One or two levels of an additive FFT on slots of `lanes` symbols. `size` counts the symbols of all blocks."""

from typing import Any

from planecode.algorithms.kernels.binary.registers import WIDTH, factor, load_planes
from planecode.algorithms.kernels.binary.symbols import plus, store_planes, times
from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.vector import Pointer, advance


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
def two_levels(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """Butterflies in blocks of 4·span slots."""
    gap, at = span * lanes, 0
    while at < size:
        left, top = factor(table, twiddles[span], target), factor(table, twiddles[2 * span], target)
        right, end = factor(table, twiddles[3 * span], target), at + gap
        if inverse and not twiddles[span] | twiddles[2 * span]:  # as in every block that starts at the point 0
            while at < end:
                a, b, c, d = _load_four(source, at, gap)
                b, (c, d) = plus(a, b), _inverse(c, d, right)
                _store_four(target, at, gap, (a, b, plus(a, c), plus(b, d)))
                at += WIDTH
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
def one_level(
    target: Pointer, source: Pointer, size: int, span: int, lanes: int, twiddles: Pointer, table: Pointer, inverse: bool
) -> None:
    """Butterflies in blocks of 2·span slots."""
    gap, at = span * lanes, 0
    while at < size:
        twiddle, end = factor(table, twiddles[span], target), at + gap
        if inverse and not twiddles[span]:
            while at < end:
                low = load_planes(source, at)
                store_planes(target, at + gap, plus(low, load_planes(source, at + gap)))
                store_planes(target, at, low)
                at += WIDTH
        while at < end:
            low, high = load_planes(source, at), load_planes(source, at + gap)
            low, high = _inverse(low, high, twiddle) if inverse else _forward(low, high, twiddle)
            store_planes(target, at, low)
            store_planes(target, at + gap, high)
            at += WIDTH
        at, twiddles = at + gap, advance(twiddles, 2 * span)
