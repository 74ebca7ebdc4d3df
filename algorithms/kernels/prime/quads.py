"""Four vectors at a time: enough independent work to hide a product's latency."""

from typing import Any

from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.prime.residues import Ring, multiply, reduce
from planecode.algorithms.kernels.vector import LANES, Pointer, load, store

QUAD = 4 * LANES
Vectors = Any  # a tuple of them


@inlined
def load4(at: Pointer, step: int) -> Vectors:
    return load(at, 0), load(at, step), load(at, 2 * step), load(at, 3 * step)


@inlined
def store4(at: Pointer, step: int, x: Vectors) -> None:
    store(at, 0, x[0])
    store(at, step, x[1])
    store(at, 2 * step, x[2])
    store(at, 3 * step, x[3])


@inlined
def reduce4(x: Vectors, ring: Ring) -> Vectors:
    return reduce(x[0], ring), reduce(x[1], ring), reduce(x[2], ring), reduce(x[3], ring)


@inlined
def multiply4(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a, b = multiply(x[0], w[0], ring), multiply(x[1], w[1], ring)
    return a, b, multiply(x[2], w[2], ring), multiply(x[3], w[3], ring)


@inlined
def add4(x: Vectors, y: Vectors) -> Vectors:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]
