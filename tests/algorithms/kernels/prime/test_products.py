"""Products of polynomials on every kind of lanes, against python-flint."""

import os
import platform
import subprocess
import sys
from functools import partial
from math import prod
from pathlib import Path

import flint
import numpy as np
import pytest

from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.kernels.prime.int32 import systems
from tests.algorithms.kernels.prime.samples import BABY_BEAR, LARGEST, LARGEST_LAZY, ORDERS, samples

# The last has roots for transforms of 2^17 points, and is the nearest such prime to 2^31.
WITH_ROOTS = [12289, 998244353, 2147352577]


@pytest.fixture(params=["signed", "unsigned"])
def lanes(request, monkeypatch):
    if request.param == "unsigned":
        monkeypatch.setattr(systems, "MAX_SIGNED_SIZE", 0)


def slow_products(p, a, fixed, start, stop):
    out = np.zeros((len(a), len(fixed), fixed.shape[2], stop - start), np.uint64)
    for r, g, t in np.ndindex(out.shape[:3]):
        pairs = zip(a[r, g].tolist(), fixed[g, :, t].tolist(), strict=True)
        window = sum(flint.nmod_poly(u, p) * flint.nmod_poly(v, p) for u, v in pairs).coeffs()[start:stop]
        out[r, g, t, : len(window)] = [int(c) for c in window]
    return out


@pytest.mark.parametrize("p", ORDERS + WITH_ROOTS)
def test_polynomial_products(p, lanes):
    field, rng = PrimeField(p), np.random.default_rng(p % 1000)
    for trial in range(24):
        r, g, s, t = (17, 1, 35, 9) if trial == 0 else rng.integers(1, 4, size=4)
        length, fixed_length = (int(2 ** rng.uniform(0, 3 if trial == 0 else 11.5)) for _ in range(2))
        whole = length + fixed_length - 1
        start, stop = (0, whole) if trial % 2 else sorted(rng.choice(whole + 5, 2, replace=False).tolist())
        a, fixed = samples(field, (r, g, s, length), rng), samples(field, (g, s, t, fixed_length), rng)
        product = field.multiplier(fixed, length + trial % 3, start, stop)
        assert (product(a) == slow_products(p, a, fixed, start, stop)).all()


@pytest.mark.parametrize("p", [2**31 - 1, BABY_BEAR])
@pytest.mark.parametrize("sixteenths", range(9, 17))
def test_every_truncation(sixteenths, p, lanes):
    field, rng = PrimeField(p), np.random.default_rng(sixteenths)
    whole = sixteenths * 1024
    a, fixed = samples(field, (1, 1, 1, 1500), rng), samples(field, (1, 1, 1, whole - 1499), rng)
    assert (field.multiplier(fixed, 1500, 0, whole)(a) == slow_products(field.order, a, fixed, 0, whole)).all()


@pytest.mark.parametrize("p", [2**31 - 1, LARGEST])
def test_a_product_that_is_too_long_for_any_transform(p, monkeypatch):
    monkeypatch.setattr(systems, "MAX_UNSIGNED_SIZE", 256)
    field, rng = PrimeField(p), np.random.default_rng(0)
    for trial in range(30):
        length, fixed_length = rng.integers(1, 900, size=2).tolist()
        start, stop = sorted(rng.choice(length + fixed_length + 5, 2, replace=False).tolist())
        a, fixed = samples(field, (2, 2, 2, length), rng), samples(field, (2, 2, 3, fixed_length), rng)
        product = field.multiplier(fixed, length * (1 + trial % 3), start, stop)
        assert (product(a) == slow_products(p, a, fixed, start, stop)).all()


def test_a_product_past_the_signed_primes():
    assert_exact_on_extremes(LARGEST, 1, systems.MAX_SIGNED_SIZE // 2 + 1)


def slow_bivariate(p, a, pieces):
    """With y = x^width, where no two rows overlap."""
    width = len(pieces) * pieces.shape[3] + a.shape[3] - 1
    whole = np.concatenate(list(pieces), axis=2)
    a, whole = (np.pad(f, [(0, 0)] * (f.ndim - 1) + [(0, width - f.shape[-1])]) for f in (a, whole))
    stop = (a.shape[2] + whole.shape[1] - 1) * width
    flat = slow_products(p, a.reshape(len(a), 1, len(whole), -1), whole.reshape(1, len(whole), 1, -1), 0, stop)
    return flat.reshape(len(a), -1, width)


@pytest.mark.parametrize("p", [2, 257, BABY_BEAR, 2**31 - 1, 2**31 + 11, LARGEST, *WITH_ROOTS])
def test_bivariate_products(p):
    field, rng = PrimeField(p), np.random.default_rng(p % 1000)
    for trial in range(20):
        r, s, t = rng.integers(1, 6, size=3).tolist()
        rows, fixed_rows, columns, spare = (int(2 ** rng.uniform(0, bits)) for bits in (4, 4, 8, 8))
        piece = max(columns - 1 + spare * (trial % 3), 1) if t > 1 else spare
        a = samples(field, (r, s, rows + 1, columns + 3), rng)[:, :, 1:, 3:]
        pieces = samples(field, (t, s, fixed_rows, piece), rng)
        assert np.array_equal(field.bivariate_multiplier(pieces, rows, columns)(a), slow_bivariate(p, a, pieces))


def test_shapes_that_a_kernel_cannot_take_are_refused():
    field = PrimeField(257)
    with pytest.raises(ValueError, match="too narrow"):
        field.bivariate_multiplier(field.ones((2, 1, 1, 3)), 1, 5)
    with pytest.raises(ValueError, match="cannot multiply"):
        field.bivariate_multiplier(field.ones((2, 1, 1, 4)), 1, 5)(field.ones((1, 1, 2, 5)))


def largest_prime_for(signed, count, terms):
    moduli = systems.SIGNED_PRIMES if signed else systems.UNSIGNED_PRIMES
    needed = partial(systems.primes_needed, signed=signed)
    low, high = 2, min(int(flint.fmpz(2 * prod(moduli[:count]) // terms).isqrt()) + 2, LARGEST + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if needed(middle, terms) <= count else (low, middle)
    p = next(p for p in range(low, 1, -1) if flint.fmpz(p).is_prime())
    assert needed(p, terms) == count
    return p


def assert_exact_on_extremes(p, inner, length):
    field, ramp = PrimeField(p), np.arange(1, 2 * length, dtype=np.uint64)
    terms = np.minimum(ramp, ramp[::-1]).astype(object) * inner
    for u, v in [(p - 1, p - 1), (p // 2, p // 2), (p // 2, p // 2 + 1)]:
        product = field.multiplier(np.full((1, inner, 1, length), v, np.uint64), length, 0, 2 * length - 1)
        assert (product(np.full((1, 1, inner, length), u, np.uint64)).ravel() == terms * (u * v % p) % p).all()


@pytest.mark.parametrize(
    ("count", "inner", "length"), [(1, 1, 64), (2, 64, 256), (3, 1, 2**12), (4, 33, 256), (5, 4, 2**12)]
)
def test_unsigned_lanes_at_the_bound_of_each_prime_count(count, inner, length, monkeypatch):
    monkeypatch.setattr(systems, "MAX_SIGNED_SIZE", 0)
    p = largest_prime_for(False, count, inner * length)
    assert_exact_on_extremes(p, inner, length)


@pytest.mark.parametrize(
    ("count", "inner", "length"),
    [(1, 1, 64), (2, 64, 2**10), (3, 1, 2**19), (4, 33, 256), (5, 4, 2**13), (6, 4, 2**16)],
)
def test_signed_lanes_at_the_bound_of_each_prime_count(count, inner, length):
    assert_exact_on_extremes(largest_prime_for(True, count, inner * length), inner, length)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_bivariate_products_at_the_bound(count):
    inner, rows, columns = 3, 16, 1024
    p = largest_prime_for(True, count, inner * rows * columns)
    pieces, a = (
        np.full((2, inner, rows, columns), p // 2, np.uint64),
        np.full((1, inner, rows, columns), p // 2 + 1, np.uint64),
    )
    assert np.array_equal(PrimeField(p).bivariate_multiplier(pieces, rows, columns)(a), slow_bivariate(p, a, pieces))


def test_a_prime_with_its_own_roots_needs_no_other_up_to_their_order():
    assert [len(systems.transform_primes(2147352577, 2**16, 2**bits).moduli) for bits in (17, 18)] == [1, 3]
    assert_exact_on_extremes(2147352577, 5, 2**16)


@pytest.mark.skipif(
    platform.machine() != "x86_64" or "NUMBA_CPU_NAME" in os.environ, reason="needs a native x86-64 run"
)
def test_on_a_cpu_without_avx_or_fma():
    environment = {**os.environ, "NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2"}
    chosen = f"({LARGEST} or {LARGEST_LAZY} or {BABY_BEAR} or 2-64) and not without"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--noconftest",
        "-p",
        "no:cacheprovider",
        Path(__file__).parent,
        "-k",
        chosen,
    ]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
