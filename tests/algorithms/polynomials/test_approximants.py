"""Approximant bases, against linear algebra on their definition and against the loop that needs no kernel."""

import numpy as np
import pytest

from planecode.algorithms.fields.base import ProductShape
from planecode.algorithms.fields.binary import long_products
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.kernels.binary.byte_paths import available_paths
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials import approximants, matrices
from planecode.algorithms.polynomials.approximants import NoSolution, lowest_approximant, pm_basis, target_solutions
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.progress import ignore_progress
from tests.algorithms.fields.reference import AES, on_path

PRIMES = [2, 3, 2**31 - 1, 2**32 - 5, 2**64 - 59, 2**89 - 1]
FIELDS = {
    **{str(order): lambda order=order: make_field(order) for order in [*PRIMES, 4, 32, 4096, 65536, 9, 251**2]},
    **{f"AES-{path}": lambda path=path: on_path(AES, path) for path in available_paths()},
    **{f"{order}²": lambda order=order: quadratic_extension(make_field(order)) for order in (7, 4)},
}


@pytest.fixture(params=FIELDS)
def field(request):
    return FIELDS[request.param]()


def slow_product(field, a, b):
    product = field.zeros((len(a), b.shape[1], a.shape[2] + b.shape[2] - 1))
    for k in range(len(b)):
        for i in range(a.shape[2]):
            part = product[..., i : i + b.shape[2]]
            part[...] = field.add(part, field.mul(a[:, k, None, i, None], b[k]))
    return product


def problems(field, rng):
    """Random ones, sparse ones, and one with the largest element everywhere it can be."""
    for m, targets, columns, order in [(2, 0, 1, 75), (1, 0, 2, 9), (5, 2, 1, 40), (9, 1, 4, 21), (13, 0, 7, 10)]:
        for density in (1, 0.1):
            F = field.random((m + targets, columns, order), rng)
            F[rng.random(F.shape) > density] = field.zeros(())
            yield F, rng.integers(-3, 9, m)
    F = np.where(rng.random((6, 2, 30)) < 0.9, field.neg(field.ones(())), field.zeros(()))
    yield F, np.array([0, 0, 0, 0, 25, 100])


def solved(solve, field, F, shift, cap):
    degrees = shift.copy()
    try:
        return solve(field, F, degrees, cap), degrees
    except NoSolution:
        return None, None


def check_basis(field, F, shift, cap, basis, degrees):
    m, order = len(shift), F.shape[2]
    total = pad(slow_product(field, basis, F[:m]), order)
    assert not field.nonzero(total[:m]).any()
    assert not field.nonzero(field.add(total[m:], F[m:])).any()
    for i, row in enumerate(field.nonzero(basis[:m])):
        if row.any():
            columns, powers = np.nonzero(row)
            assert max(zip(powers + shift[columns], columns, strict=True)) == (degrees[i], i)
        else:
            assert degrees[i] > cap


@pytest.mark.parametrize("leaf", [3, 1000])
def test_a_basis_has_the_degrees_of_the_plain_loop(field, leaf, monkeypatch):
    monkeypatch.setattr(approximants, "_splits", lambda field, rows, m, columns, order: order > leaf)
    for F, shift in problems(field, np.random.default_rng(leaf)):
        for cap in (1000, 12):
            expected, least = solved(approximants._m_basis, field, F, shift, cap)
            basis, degrees = solved(lambda *given: pm_basis(*given, ignore_progress), field, F, shift, cap)
            assert (basis is None) == (expected is None)
            if basis is not None:
                assert degrees.tolist() == least.tolist()
                check_basis(field, F, shift, cap, basis, degrees)


def test_the_degrees_add_up_to_the_number_of_independent_conditions():
    field, rng = make_field(2), np.random.default_rng(0)
    for F, shift in problems(field, rng):
        F, degrees, order = F[: len(shift)], shift.copy(), F.shape[2]
        pm_basis(field, F, degrees, 1000, ignore_progress)
        span = []
        for row in (np.pad(entry, ((0, 0), (k, 0)))[:, :order] for entry in F for k in range(order)):
            number = int("".join(map(str, row.ravel())), 2)
            for other in span:
                number = min(number, number ^ other)
            span += [number] * bool(number)
        assert (degrees - shift).sum() == len(span)


@pytest.mark.parametrize(
    ("order", "shape"),
    [(65536, (3, 1, 5000)), (2**13, (34, 6, 90)), (256, (34, 16, 200)), (16, (20, 9, 300)), (2**61 - 1, (42, 1, 900))],
)
def test_some_rows_alone_are_those_of_the_whole_basis(order, shape):
    field, m = make_field(order), shape[0] - 1
    F, stretches, degrees = field.random(shape, np.random.default_rng(1)), [], np.arange(m)
    basis = pm_basis(field, F, degrees, 10**6, stretches.append)
    assert sum(stretches) == shape[2]
    assert not field.multiplier(F[None, :m], basis.shape[2], 0, shape[2])(basis[:m, None]).any()
    lowest = lowest_approximant(field, F, np.arange(m), 10**6, ignore_progress)
    assert (pad(lowest, basis.shape[2]) == basis[degrees.argmin()]).all()
    solutions = target_solutions(field, F, np.arange(m), 10**6, ignore_progress)
    assert (pad(solutions, basis.shape[2]) == basis[m:]).all()


@pytest.mark.parametrize(
    "shape",
    [
        (1, 1, 1, 1, 1, 0, 1),
        (3, 2, 5, 4, 2, 0, 5),
        (35, 3, 6, 3, 40, 2, 40),
        (2, 5, 33, 9, 30, 4, 45),
        (70, 5, 17, 6, 4, 0, 9),
        (20, 2, 4, 20, 17, 0, 36),
        (2, 2, 1, 140, 300, 139, 300),
    ],
)
def test_every_method_gives_the_same_product(field, shape, monkeypatch):
    monkeypatch.setattr(matrices, "PREPARED_BYTES", 4000)
    monkeypatch.setattr(matrices, "_CHUNK", 300)
    shape, rng = ProductShape(*shape), np.random.default_rng(2)
    a = field.random((shape.rows, shape.inner, shape.a_length), rng)
    b = field.random((shape.inner, shape.columns, shape.b_length), rng)
    expected = pad(slow_product(field, a, b), shape.stop)[..., shape.start :]
    layouts = [(a, b), (np.asfortranarray(a), b.swapaxes(1, 2).copy().swapaxes(1, 2))]
    for method in matrices.product_methods(field, shape):
        for factors in layouts:
            assert np.array_equal(method(*factors), expected)


@pytest.mark.parametrize("order", [251, 2**61 - 1, 256, 2**16, 9])
def test_rows_wider_than_the_kernels_margin(order):
    """Only the first row grows. So it ends one entry into a coefficient, whose rest may lie past the row's room."""
    field = make_field(order)
    F = field.random((200, 1, 8), np.random.default_rng(order))
    F[0, 0, 0] = 1
    for precision in range(1, 9):
        degrees = np.array([0] + [50] * 199)
        basis = field.m_basis(F[..., :precision], degrees, 1000)
        assert degrees.tolist() == [precision] + [50] * 199 and basis[0, 0, precision] == 1
        assert not matrices.multiply_matrices(field, basis, F, 0, precision).any()


@pytest.mark.parametrize("shape", [(7, 3, 5, 6, 4, 0, 9), (1, 9, 6, 30, 40, 5, 44)])
def test_a_product_too_large_for_one_stack_is_cut(shape, monkeypatch):
    monkeypatch.setattr(long_products, "_MOST_SYMBOLS", 150)
    field, shape, rng = make_field(256), ProductShape(*shape), np.random.default_rng(3)
    a = field.random((shape.rows, shape.inner, shape.a_length), rng)
    b = field.random((shape.inner, shape.columns, shape.b_length), rng)
    (method,) = field.matrix_products(shape)
    assert np.array_equal(method(a, b), slow_product(field, a, b)[..., shape.start : shape.stop])
