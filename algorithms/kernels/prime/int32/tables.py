"""How a kernel finds the numbers of its transform primes. `systems` computes them."""

from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.kernels.jit import (
    Tuple,
    float64,
    inlined,
    int32,
    reads,
    uint32,
    uint64,
)
from planecode.algorithms.kernels.prime.int32.leaves import LEAF_TWIDDLES, Tables
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

LANE_TYPES = int32, uint32
LEAF_ENTRIES = LEAF_TWIDDLES + 4  # of a table: a leaf's own, and the pairs of two nodes above
# Where a prime's constants are: P, 1/P modulo 2^32, and the pairs for 2^32, for the fixed factor's scale, and for 1.
MODULUS, INVERSE, SHIFT, SCALE, ONE = 0, 1, 2, 4, 6
# p; each prime's constants; its forward and inverse table; and the weights of `remainders`, as halves and as ratios.
System = Any


class Prime(NamedTuple):
    p: Any
    modulus: Any
    constants: Pointer
    forward: Tables
    inverse: Tables


def system_type(lane: Any) -> Any:
    return Tuple((uint64, reads(lane, 2), reads(lane, 3), reads(int32), reads(float64)))


@inlined
def prime_of(system: System, k: int) -> Prime:
    p, constants, tables = system[:3]
    own, size = advance(pointer(constants), k * constants.shape[1]), tables.shape[2]
    down, above = advance(pointer(tables), 2 * k * size), size // LEAF_ENTRIES * LEAF_TWIDDLES
    up, P = advance(down, size), own[MODULUS]
    return Prime(p, P, own, (advance(down, above), down, P), (advance(up, above), up, P))


@inlined
def trees(prime: Prime, unit: int) -> Any:
    """For `transform`: the forward one and the inverse one."""
    return (np.int64(unit), prime.forward[0], prime.modulus), (np.int64(unit), prime.inverse[0], prime.modulus)
