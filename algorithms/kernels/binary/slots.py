"""What the machine does to one register of a slot, and the loop that does it to all. `ahead` is a shard to fetch."""

from typing import Any

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.registers import WIDTH, load, load_planes, zeros
from planecode.algorithms.kernels.binary.symbols import either, plus, prefetch, store, store_planes, times
from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.vector import Pointer


@inlined
def each(step: Any, size: int, stride: int, arguments: Any) -> None:
    """On every register. `stride` is 64, unknown to LLVM: to unroll a loop that is mostly short would slow it down."""
    at = 0
    while at < size:
        for part in range(0, LANES, WIDTH):
            step(at + part, *arguments)
        at += stride


@inlined
def copy(at: int, target: Pointer, source: Pointer) -> None:
    store_planes(target, at, load_planes(source, at))


@inlined
def add(at: int, target: Pointer, source: Pointer, term: Pointer) -> None:
    store_planes(target, at, plus(load_planes(source, at), load_planes(term, at)))


@inlined
def combine(at: int, target: Pointer, source: Pointer, multiple: Any, term: Pointer) -> None:
    store_planes(target, at, plus(load_planes(source, at), times(multiple, load_planes(term, at))))


@inlined
def rescale(at: int, target: Pointer, source: Pointer, multiple: Any) -> None:
    store_planes(target, at, times(multiple, load_planes(source, at)))


@inlined
def clear(at: int, target: Pointer) -> None:
    store_planes(target, at, zeros(target))


@inlined
def take(at: int, target: Pointer, shard: Pointer, ahead: Pointer) -> None:
    prefetch(ahead, at)
    store_planes(target, at, load(shard, at))


@inlined
def take_scaled(at: int, target: Pointer, shard: Pointer, ahead: Pointer, multiple: Any) -> None:
    prefetch(ahead, at)
    store_planes(target, at, times(multiple, load(shard, at)))


@inlined
def give(at: int, shard: Pointer, source: Pointer, ahead: Pointer) -> None:
    prefetch(ahead, at)
    store(shard, at, load_planes(source, at))


@inlined
def give_scaled(at: int, shard: Pointer, source: Pointer, ahead: Pointer, multiple: Any) -> None:
    prefetch(ahead, at)
    store(shard, at, times(multiple, load_planes(source, at)))


@inlined
def compare(at: int, shard: Pointer, source: Pointer, ahead: Pointer, multiple: Any, differences: Pointer) -> None:
    prefetch(ahead, at)
    difference = plus(load(shard, at), times(multiple, load_planes(source, at)))
    store(differences, at, either(load(differences, at), difference))
