"""Transforms on cosets, against Python's own integers."""

import flint
import numpy as np
import pytest

from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.kernels.roots import digits, long
from planecode.algorithms.kernels.roots.folds import multiply_long
from planecode.algorithms.lines import folds
from planecode.algorithms.lines.cosets import coset_evaluator, coset_extender, coset_interpolator, find_coset
from planecode.algorithms.lines.strip_arithmetic import bit_reversal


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


def lay_out(monkeypatch, folded):
    monkeypatch.setattr(folds, "_folds", lambda field, slots, size, lines: folded and size >= folds.LEAST_FOLDED)


@pytest.mark.parametrize("bits", [16, 31, 52, 64, 255])
@pytest.mark.parametrize("order", ["reversed", "natural", "some", "cells"])
def test_folded_lines_agree_with_flint(monkeypatch, bits, order):
    lay_out(monkeypatch, folded=True)
    monkeypatch.setattr(folds, "_HIGHEST_UNREDUCED", 16)
    p, rng = last_prime(bits, 1024), np.random.default_rng(bits)
    field = build_field(p, None)
    cells = bit_reversal(1024).reshape(-1, 8)[rng.permutation(128)].ravel()
    orders = {"reversed": bit_reversal(1024), "natural": np.arange(1024), "some": rng.permutation(1024)[:900]}
    points = field.array(roots(p, 1024, shift=1 if order == "natural" else 5)[orders.get(order, cells)])
    coset, ring = find_coset(field, points), flint.fmpz_mod_poly_ctx(p)
    for known in (200, 256, 512, len(points) - 1):
        f = field.random((3, known), rng)
        f[0], f[1, 1:], f[1, 0] = p - 1, 0, p - 1
        values = field.array([[int(y) for y in ring(row).multipoint_evaluate(points.tolist())] for row in f.tolist()])
        assert np.array_equal(coset_evaluator(coset, known)(f), values)
        assert np.array_equal(coset_interpolator(coset, known)(values[:, :known]), f)
        assert np.array_equal(coset_extender(coset, known)(values[:, :known]), values[:, known:])


@pytest.mark.parametrize("bits", [31, 65])
@pytest.mark.parametrize("known", [2, 2**13])
def test_lines_too_long_to_lie_side_by_side(monkeypatch, bits, known):
    monkeypatch.setattr(folds, "_LARGEST_STRIP", 2**16)
    monkeypatch.setattr(folds, "SideBySide", None)
    p = last_prime(bits, 2**14)
    field = build_field(p, None)
    points = field.array(roots(p, 2**14)[bit_reversal(2**14)])
    coset, f = find_coset(field, points), field.random((1, known), np.random.default_rng(2))
    values, some = coset_evaluator(coset, known)(f), [0, 5000, -1]
    assert np.array_equal(values[:, some], values_of(p, f, points[some]))
    monkeypatch.undo()  # the weights take short transforms
    monkeypatch.setattr(folds, "_LARGEST_STRIP", 2**16)
    assert np.array_equal(coset_extender(coset, known)(values[:, :known]), values[:, known:])


@pytest.mark.parametrize("bits", [52, 255, 1763, 1764])
def test_product_of_lanes_at_its_bound(bits):
    """The first lane has the largest digits throughout, and the second the largest numbers that transforms give."""
    p = 2**bits - 1
    count, size = digits.digit_sizes(p)
    R = 2 ** (size * count)

    def digits_of(n):
        return np.array([n >> size * d & 2**size - 1 for d in range(count)], np.uint64)

    strip, factors = np.zeros((2, 1, count, 16), np.uint64)
    pairs = (R - 1, p), (62 * p, p + (p >> 10))
    for lane, (a, w) in enumerate(pairs):
        strip[0, :, lane], factors[0, :, lane] = digits_of(a), digits_of(w)
    multiply_long(strip, factors, digits_of(p), size, np.uint64(pow(-p, -1, 2**size)))
    for lane, (a, w) in enumerate(pairs):
        product = sum(int(digit) << size * d for d, digit in enumerate(strip[0, :, lane]))
        assert product < 2 * p and (product * R - a * w) % p == 0


@pytest.mark.parametrize("bits", [31, 52, 255])
def test_long_lines_in_several_strips(monkeypatch, bits):
    lay_out(monkeypatch, folded=False)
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
