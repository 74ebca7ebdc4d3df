"""Transforms on cosets, against Python's own integers."""

import flint
import numpy as np
import pytest

from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.kernels.roots import digits, long
from planecode.algorithms.lines.cosets import coset_evaluator, coset_extender, coset_interpolator, find_coset
from planecode.algorithms.lines.strips import bit_reversal


def last_prime(bits, order=64):
    """The largest of these bits with roots of unity of this order."""
    return next(p for p in range(2**bits - order + 1, 0, -order) if flint.fmpz(p).is_probable_prime())


# 29·L - 6 bits leave the least headroom.
BITS = [8, 31, 32, 52, 64, 65, 128, 255, 516]


def roots(p, order, shift=1):
    non_square = next(a for a in range(2, p) if pow(a, p // 2, p) != 1)
    return np.array([shift * pow(non_square, i * (p - 1) // order, p) % p for i in range(order)], object)


def values_of(p, coefficients, points):
    powers = np.array([[pow(int(x), i, p) for x in points] for i in range(coefficients.shape[1])], object)
    return coefficients.astype(object) @ powers % p


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize("order", ["reversed", "natural", "some"])
def test_maps_agree_with_sums_of_powers(bits, order):
    p, rng = last_prime(bits), np.random.default_rng(bits)
    field = build_field(p, None)
    chosen = {"reversed": bit_reversal(32), "natural": np.arange(32), "some": rng.permutation(32)[:27]}[order]
    points = field.array(roots(p, 32, shift=1 if order == "natural" else 5)[chosen])
    coset = find_coset(field, points)
    for known in (1, 2, 7, 8, 16, len(points) - 1, len(points)):
        f = field.random((19 if known == 8 else 3, known), rng)
        f[0], f[1, 1:], f[1, 0] = p - 1, 0, p - 1  # the largest coefficients, and the largest values
        values = field.array(values_of(p, f, points))
        assert np.array_equal(coset_evaluator(coset, known)(f), values)
        assert np.array_equal(coset_interpolator(coset, known)(values[:, :known]), f)
        if known < len(points):
            assert np.array_equal(coset_extender(coset, known)(values[:, :known]), values[:, known:])


@pytest.mark.parametrize("bits", [31, 52, 255])
def test_long_lines_in_several_strips(bits):
    p, rng = last_prime(bits, 4096), np.random.default_rng(1)
    field = build_field(p, None)
    points = field.array(roots(p, 4096)[bit_reversal(4096)])
    coset, f = find_coset(field, points), field.random((17, 2048), rng)
    f[0] = p - 1
    values, some = coset_evaluator(coset, 2048)(f), [0, 1, 2047, 2048, 4095]
    assert np.array_equal(values[:, some], values_of(p, f, points[some]))
    assert np.array_equal(coset_extender(coset, 2048)(values[:, :2048]), values[:, 2048:])


@pytest.mark.parametrize("bits", [52, 255, 1763, 1764, 4096])
def test_product_of_digits_at_its_bound(bits):
    """Every digit of the number, and nearly every one of the factor and the modulus, is the largest.

    1,763 bits have the most digits of 29 bits.
    """
    p = 2**bits - 1  # the kernel needs no prime
    count, size = digits.digit_sizes(p)
    modulus, factor = (np.array([n >> size * d & 2**size - 1 for d in range(count)], np.uint64) for n in (p, p - 1))
    strip, R = np.full((1, count, 16), 2**size - 1, np.uint64), 2 ** (size * count)
    long.scale(strip, np.zeros(1, np.int64), factor[None], modulus, size, np.uint64(pow(-p, -1, 2**size)))
    product = sum(int(digit) << size * d for d, digit in enumerate(strip[0, :, 15]))
    assert 64 * p <= R and product < 2 * p and ((product * R << size) - (R - 1) * (p - 1)) % p == 0


def test_other_points_are_no_coset():
    field = build_field(last_prime(31), None)
    points = field.array(roots(field.order, 64))
    assert find_coset(field, points[::2]).order == 32
    for other in (np.append(points[1:], points[:1] * 0), np.append(points[:-1], points[:1] * 3), points[:4]):
        assert find_coset(field, other) is None
