import numpy as np
import pytest

from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.notation.polynomials import parse
from planecode.algorithms.polynomials import interpolants
from planecode.algorithms.polynomials.arithmetic import matrix_product, pad, total, trim
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.polynomials.matrix_division import Divisor, RowRemainder
from planecode.algorithms.polynomials.point_ideals import point_ideal
from planecode.algorithms.repeats import first_indices, pair_labels
from planecode.algorithms.strategies.points.interpolation import plane_interpolant
from tests.algorithms.codes.reference import BLS, P61, Slow


def values_at(field, f, xs, ys):
    """Of polynomials of shape (r, rows, columns), term by term."""
    monomials = field.mul(field.powers(ys, f.shape[1])[:, None], field.powers(xs, f.shape[2]))
    return total(field, field.mul(f.reshape(len(f), -1).T[..., None], monomials.reshape(-1, 1, len(xs))))


def scattered(field, count, fibres, rng):
    xs, ys = field.random(fibres, rng)[(rng.random(count) ** 2 * fibres).astype(int)], field.random(count, rng)
    kept = first_indices(pair_labels(xs, ys))
    return xs[kept], ys[kept]


@pytest.mark.parametrize("order", [2, 16, 2**12, 7, 25, P61, BLS])
@pytest.mark.parametrize("text", ["y = x^3 + 1", "y^3 + xy^2 + x^2y + 1 = x^4", "y^5 + y^4 + xy = x^2"])
def test_products_and_quotients(order, text):
    field, rng = make_field(order), np.random.default_rng(0)
    terms = Equation(field, parse(field, text, is_equation=True)).terms
    ring, a = CurveRing(field, terms), max(j for _, j in terms)
    equation = field.zeros((a + 1, ring.b + 1))
    for (i, j), coefficient in terms.items():
        equation[j, i] = coefficient
    assert not field.nonzero(ring.multiples(ring.reduce(equation))).any()
    f, g = field.random((3, a, 30), rng), field.random((3, a, 9), rng)
    f[1, :, 20:], g[2, :, 4:], f[:, 0, 0], g[:, 0, 0] = 0, 0, 1, 1
    product = np.concatenate([matrix_product(field, u[None], v) for u, v in zip(f, ring.multiples(g), strict=True)])
    assert (ring.weights(product) == ring.weights(f) + ring.weights(g)).all()
    assert np.array_equal(trim(field, ring.quotients(product, g)), trim(field, f))


@pytest.mark.parametrize("leaf", [3, 1000])
@pytest.mark.parametrize("order", [4, 256, 2**16, 13, 49, P61, "2^70"])
@pytest.mark.parametrize(("m", "count", "fibres"), [(1, 9, 7), (3, 40, 20), (10, 50, 5), (19, 45, 900)])
def test_the_ideal_of_points_gives_standard_monomials_and_remainders(order, m, count, fibres, leaf, monkeypatch):
    monkeypatch.setattr(interpolants, "_leaf_runs", lambda *_: leaf)
    field, rng = make_field(order), np.random.default_rng(m)
    (xs, ys), weights = scattered(field, count, fibres, rng), (m + 1) * np.arange(m)
    basis, degrees = point_ideal(field, xs, ys, weights, m)
    assert not field.nonzero(values_at(field, basis, xs, ys)).any()
    monomials = sorted(
        ((i, j) for j in range(m) for i in range(degrees[j] + 1)), key=lambda e: m * e[0] + weights[e[1]]
    )
    columns = [field.mul(field.power(xs, i), field.power(ys, j)) for i, j in monomials]
    standard = [monomials[t] for t in Slow(field).independent(columns)]
    assert standard == [(i, j) for i, j in monomials if i < degrees[j]]

    lightest = (weights + m * degrees).min()
    f = field.random((2, m, degrees.max()), rng)
    f[:, weights[:, None] + m * np.arange(f.shape[2]) >= lightest] = 0
    interpolant = plane_interpolant(field, xs, ys, m)(values_at(field, f, xs, ys))
    remainder = Divisor(field, basis, weights // m, interpolant.shape[2]).divide(interpolant)[1]
    assert np.array_equal(pad(remainder, f.shape[2] + 5), pad(f, f.shape[2] + 5))


@pytest.mark.parametrize(("order", "m", "size"), [(256, 70, 66), (2**16, 130, 3), (2**10, 32, 16), (P61, 32, 9)])
def test_wide_bases_agree_with_the_plain_iteration(order, m, size, monkeypatch):
    field, rng = make_field(order), np.random.default_rng(1)
    xs, values, start = field.random(5, rng), field.random((5, m, size), rng), rng.integers(3, size=m)
    plain, weights = start.copy(), start.copy()
    interpolants._point_by_point(field, xs, values, plain, 2)
    monkeypatch.setattr(interpolants, "_leaf_runs", lambda *_: 3)
    basis = interpolants.interpolant_basis(field, xs, values, weights, 2)
    assert (weights == plain).all()
    for x, conditions in zip(xs[:, None], values, strict=True):
        at_x = total(field, field.mul(basis, field.powers(x, basis.shape[2])[:, 0]).transpose(2, 0, 1))
        assert not field.matmul(at_x, conditions).any()


@pytest.mark.parametrize("order", [2**16, 25, P61])
@pytest.mark.parametrize(("height", "length"), [(1, 700), (3, 333)])
def test_folding_gives_the_remainder_of_long_division(order, height, length):
    field, rng, shifts = make_field(order), np.random.default_rng(2), np.arange(24) // 5
    basis = point_ideal(field, *scattered(field, 150, 900, rng), shifts, 1).basis
    rows = pad(field.random((2, height, length), rng), 24, axis=1)
    folding = RowRemainder(field, basis, shifts, height, length)
    assert folding._fold is not None
    expected = Divisor(field, basis, shifts, length).divide(rows)[1]
    assert np.array_equal(trim(field, folding(rows)), trim(field, expected))


@pytest.mark.parametrize(("order", "m", "size"), [(256, 63, 1), (256, 65, 70), (256, 300, 3), (2**16, 270, 2)])
def test_the_vector_kernel_takes_rows_wider_than_its_margin(order, m, size):
    field, rng = make_field(order), np.random.default_rng(m)
    xs, values = field.random(12, rng), field.random((12, m, size), rng)
    weights = np.where(np.arange(m) == m - 1, 0, 100)  # the last row grows as long as a row can
    plain = weights.copy()
    interpolants._point_by_point(field, xs, values, plain, 1)
    basis = interpolants._in_vectors(field, xs, values, weights, 1)
    assert (weights == plain).all()
    for x, conditions in zip(xs[:, None], values, strict=True):
        at_x = total(field, field.mul(basis, field.powers(x, basis.shape[2])[:, 0]).transpose(2, 0, 1))
        assert not field.matmul(at_x, conditions).any()
