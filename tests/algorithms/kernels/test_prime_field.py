"""The prime kernels against Python's integers and python-flint."""

import os
import platform
import subprocess
import sys
from math import prod

import flint
import numpy as np
import pytest
from numba import njit

from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.kernels.prime.limb_matrix import limb_counts
from planecode.algorithms.kernels.prime.packed import PACKED_QUAD, load_packed, store_packed
from planecode.algorithms.kernels.prime.quads import store4
from planecode.algorithms.kernels.prime.remainders import primes_needed
from planecode.algorithms.kernels.prime.twiddles import PRIMES
from planecode.algorithms.kernels.vector import LANES, load, pointer

LARGEST_LAZY, LARGEST = 2**49 - 81, 2**64 - 59
AT_THRESHOLDS = [PRIMES[-1] - 18, PRIMES[-1], PRIMES[0], LARGEST_LAZY, 2**49 + 69]
ORDERS = [2, 3, 257, 65537, 2**31 - 1, *AT_THRESHOLDS, 2**61 - 1, 2**63 + 29, 2**64 - 2**32 + 1, LARGEST]


def samples(field, shape, rng):
    """Random elements, half of them extreme either as words or as centred residues."""
    p = field.order
    extremes = field.array([0, 1, p - 1, p // 2, (p + 1) // 2 % p])
    return np.where(rng.random(shape) < 0.5, field.random(shape, rng), extremes[rng.integers(5, size=shape)])


def slow_products(p, a, fixed, start, stop):
    out = np.zeros((len(a), len(fixed), fixed.shape[2], stop - start), np.uint64)
    for r, g, t in np.ndindex(out.shape[:3]):
        pairs = zip(a[r, g].tolist(), fixed[g, :, t].tolist(), strict=True)
        window = sum(flint.nmod_poly(u, p) * flint.nmod_poly(v, p) for u, v in pairs).coeffs()[start:stop]
        out[r, g, t, : len(window)] = [int(c) for c in window]
    return out


@pytest.mark.parametrize("p", ORDERS)
def test_elementwise(p):
    assert flint.fmpz(p).is_prime()
    field, rng = PrimeField(p), np.random.default_rng(1)
    a, b = samples(field, (40, 1), rng), samples(field, 203, rng)
    x, y = a.astype(object), b.astype(object)
    assert (field.add(a, b) == (x + y) % p).all()
    assert (field.sub(a, b) == (x - y) % p).all()
    assert (field.mul(a, b) == x * y % p).all()
    for units in (b[b != 0], b[b != 0][:5]):
        assert (field.inv(units).astype(object) * units.astype(object) % p == 1).all()


@pytest.mark.parametrize("p", ORDERS)
def test_horner_and_eliminate(p):
    field, rng = PrimeField(p), np.random.default_rng(2)
    coefficients, points = samples(field, (2, 19, 150), rng), samples(field, (3, 150), rng)
    want = sum(coefficients[:, i : i + 1].astype(object) * points.astype(object) ** i for i in range(19)) % p
    assert (field.horner(coefficients, points) == want).all()

    matrix = samples(field, (9, 77), rng)
    matrix[4, :3] = [0, 0, p - 1]
    before = matrix.astype(object)
    field.eliminate(matrix, 4, 2)
    want = (before + before[:, 2:3] * before[4]) % p
    want[4] = before[4]
    assert (matrix == want).all()


@pytest.mark.parametrize("p", ORDERS)
def test_matrix_products(p):
    field, rng = PrimeField(p), np.random.default_rng(3)
    for inner in (0, 1, 7, 300):
        a, b = samples(field, (5, inner), rng), samples(field, (11, inner), rng).T
        assert (field.matmul(a, b) == a.astype(object) @ b.astype(object) % p).all()
    # The last inner dimension before each change of limbs, with every limb as large as it can be.
    for inner in (2**k for k in range(21) if limb_counts(p, 2**k) != limb_counts(p, 2**k + 1)):
        widths = [-(-p.bit_length() // count) for count in limb_counts(p, inner)]
        halves = [(2 ** (bits - 1) - 1) * (2 ** (bits * 64) // (2**bits - 1)) for bits in widths]
        a, b = (field.array([p - 1, p // 2, (p + 1) // 2 % p, half % 2 ** (p.bit_length() - 1)]) for half in halves)
        got = field.matmul(np.repeat(a[:, None], inner, axis=1), np.repeat(b[None], inner, axis=0))
        assert (got == inner * np.outer(a.astype(object), b.astype(object)) % p).all()


@pytest.mark.parametrize("p", ORDERS)
def test_polynomial_products(p):
    field, rng = PrimeField(p), np.random.default_rng(p % 1000)
    for trial in range(40):
        r, g, s, t = (17, 1, 35, 9) if trial == 0 else rng.integers(1, 4, size=4)
        length, fixed_length = (int(2 ** rng.uniform(0, 3 if trial == 0 else 11.5)) for _ in range(2))
        whole = length + fixed_length - 1
        start, stop = (0, whole) if trial % 2 else sorted(rng.choice(whole + 5, 2, replace=False).tolist())
        a, fixed = samples(field, (r, g, s, length), rng), samples(field, (g, s, t, fixed_length), rng)
        multiplier = field.multiplier(fixed, length + trial % 3, start, stop)
        assert (multiplier(a) == slow_products(p, a, fixed, start, stop)).all()


@pytest.mark.parametrize("sixteenths", range(9, 17))
def test_every_truncation(sixteenths):
    field, rng = PrimeField(2**31 - 1), np.random.default_rng(sixteenths)
    whole = sixteenths * 1024
    a, fixed = samples(field, (1, 1, 1, 1500), rng), samples(field, (1, 1, 1, whole - 1499), rng)
    assert (field.multiplier(fixed, 1500, 0, whole)(a) == slow_products(field.order, a, fixed, 0, whole)).all()


def test_packing_holds_every_least_residue():
    @njit
    def round_trip(values, packed):
        for k in range(4):
            store_packed(pointer(packed), k, load(pointer(values), k * LANES))
        values[:] = 0
        store4(pointer(values), LANES, load_packed(pointer(packed)))

    edges = np.array([0, 1, 2**15, 2**16 - 1, 2**16, 2**31, 2**32 + 2**15, max(PRIMES) // 2 + 1], float)
    want = np.concatenate([edges, -edges, edges[::-1] - 1, 1 - edges[::-1]])
    round_trip(got := want.copy(), np.zeros(PACKED_QUAD))
    assert (got == want).all()


def largest_prime_for(primes, terms):
    p = min(int(flint.fmpz(prod(PRIMES[:primes]) // terms).isqrt()) + 1, LARGEST)
    while not flint.fmpz(p).is_prime() or primes_needed(p, terms) > primes:
        p -= 1
    return p


@pytest.mark.parametrize(("primes", "inner", "length"), [(1, 1, 2**16), (2, 64, 2**10), (3, 1, 2**19), (4, 4, 2**18)])
def test_products_at_the_bound_of_each_prime_count(primes, inner, length):
    p = largest_prime_for(primes, inner * length)
    assert primes_needed(p, inner * length) == primes
    field, ramp = PrimeField(p), np.arange(1, 2 * length, dtype=np.uint64)
    terms = np.minimum(ramp, ramp[::-1]).astype(object) * inner
    for u, v in [(p - 1, p - 1), (p // 2, p // 2), (p // 2, p // 2 + 1)]:
        multiplier = field.multiplier(np.full((1, inner, 1, length), v, np.uint64), length, 0, 2 * length - 1)
        assert (multiplier(np.full((1, 1, inner, length), u, np.uint64)).ravel() == terms * (u * v % p) % p).all()


@pytest.mark.skipif(
    platform.machine() != "x86_64" or "NUMBA_CPU_NAME" in os.environ, reason="needs a native x86-64 run"
)
def test_on_a_cpu_without_avx_or_fma():
    environment = {**os.environ, "NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2"}
    chosen = f"{LARGEST} or {LARGEST_LAZY} or truncation or 2-64"
    command = [sys.executable, "-m", "pytest", "-q", "--noconftest", "-p", "no:cacheprovider", __file__, "-k", chosen]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
