"""Inner loops at the very bounds that they state, which whole products of any input seldom reach."""

from itertools import product
from math import prod

import numpy as np
import pytest
from numba import njit

from planecode.algorithms.kernels.prime.int32 import systems
from planecode.algorithms.kernels.prime.int32.arithmetic import UNIT_BITS
from planecode.algorithms.kernels.prime.int32.pointwise import multiply_values
from planecode.algorithms.kernels.prime.int32.short_tree import ShortTree
from planecode.algorithms.kernels.prime.int32.transform import forward4, inverse4, prime_of
from planecode.algorithms.kernels.vector import INT32_LANES, pointer

U = 2**UNIT_BITS
MODULI = [*((P, True) for P in systems.SIGNED_PRIMES), (2147352577, False), (12289, False)]


def test_the_signed_primes_are_near_the_unit():
    assert all(12 * abs(P - U) < U and P % systems.MAX_SIGNED_SIZE == 1 for P in systems.SIGNED_PRIMES)


def test_the_unsigned_primes_keep_their_bounds():
    primes = systems.UNSIGNED_PRIMES
    assert all(P < 2**31 and P % systems.MAX_UNSIGNED_SIZE == 1 for P in primes)
    assert sum(P // 2 for P in primes) < 0.9 * 2**32
    assert min(primes[: systems.primes_needed(2**31, 2**50, signed=False)]) > 2**30


@njit
def two_levels(data, forwards, w, modulus):
    if forwards:
        forward4(pointer(data), pointer(data), len(data), np.int64(1), np.int64(1), pointer(w), modulus)
    else:
        inverse4(pointer(data), len(data), np.int64(1), np.int64(1), pointer(w), modulus)


@pytest.mark.parametrize("forwards", [True, False])
@pytest.mark.parametrize(("P", "signed"), MODULI)
def test_butterflies_keep_their_bounds(P, signed, forwards):
    if signed:
        takes, gives = (int(6.6 * U), int(4.4 * U)) if forwards else (2 * U - 1, 2 * U - 1)
    else:
        takes = gives = (2 * P if forwards else P) - 1
    edges = (
        [takes, takes // U * U, takes // U * U - 1, P - 1, 1, 0] if signed else [takes, P - 1, P // 2, 1, 0, takes - 1]
    )
    values = np.array(list(product(edges + [-edge for edge in edges] * signed, repeat=4))).T
    rng = np.random.default_rng(P)
    for w in [[0, P // 2, P // 2 + 1, P - 1], *rng.integers(P, size=(8, 4)).tolist()]:
        pairs = systems.factors(np.array(w), P, signed)
        two_levels((got := values.astype(pairs.dtype, order="C")).ravel(), forwards, pairs.ravel(), pairs.dtype.type(P))
        a, b, c, d = values
        if forwards:
            a, b, c, d = a + c * w[1] % P, (b + d * w[1]) % P, a - c * w[1] % P, (b - d * w[1]) % P
            want = [a + b * w[2], a - b * w[2], c + d * w[3], c - d * w[3]]
        else:
            a, b, c, d = a + b, (a - b) * w[2] % P, c + d, (c - d) * w[3] % P
            want = [a + c, b + d, (a - c) * w[1], (b - d) * w[1]]
        assert not ((got - np.array(want)) % P).any()
        assert abs(got.astype(int)).max() <= gives


@njit
def inner_products(values, fixed, sums, system):
    shape = np.int64(INT32_LANES), np.int64(1), len(values), len(sums)
    prime, ahead = prime_of(system, 0), (pointer(fixed), np.int64(0))
    multiply_values(pointer(values), pointer(fixed), pointer(sums), shape, np.int64(INT32_LANES), prime, ahead)


@pytest.mark.parametrize("terms", [8, 32, 99])
@pytest.mark.parametrize(("P", "signed"), MODULI)
def test_sums_of_the_largest_terms(P, signed, terms):
    primes = systems.TransformPrimes((P,), signed)
    lanes = (int(4.4 * U) if signed else P // 2) - np.arange(INT32_LANES) // 2
    values = np.tile(lanes * (-1) ** np.arange(INT32_LANES), (terms, 1))
    fixed = np.array([P // 2, -(P // 2), P // 2], np.int32)[:, None, None] * np.ones((terms, INT32_LANES), np.int32)
    inner_products(
        values.astype(primes.lane),
        fixed,
        got := np.empty((3, INT32_LANES), primes.lane),
        systems.system(P, primes, 64, 64),
    )
    assert not ((got.astype(object) * 2**32 - (values.astype(object) * fixed).sum(axis=1)) % P).any()
    assert abs(got.astype(int)).max() < (2 * U if signed else P)


@pytest.mark.parametrize("p", [3, 2**31 - 1])
def test_a_short_tree_on_the_largest_terms(p):
    """The first level's terms are all as large as can be, and of one sign. The siblings need be no true ones."""
    size, nodes, largest = 64, INT32_LANES + 3, p // 2 * pow(2**32, -1, p) % p
    siblings = [np.full((nodes, size // c, c + 1), largest, np.uint64) for c in (32, 16, 8, 4, 2, 1)]
    scaled = np.array([p // 2, p // 2 + 1], np.uint64)[:, None, None] * np.ones((nodes, size), np.uint64)
    weight = prod(level.shape[2] * largest for level in siblings)
    assert (ShortTree(p, siblings)(scaled) == scaled.astype(object) * weight % p).all()
