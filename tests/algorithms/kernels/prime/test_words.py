"""The prime kernels on words against Python's integers."""

import flint
import numpy as np
import pytest

from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.kernels.prime.int32.few_columns import FewColumns
from planecode.algorithms.kernels.prime.limb_matrix import limb_counts
from tests.algorithms.kernels.prime.samples import ORDERS, samples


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


@pytest.mark.parametrize("p", [3, 65537, 2**31 - 1])
@pytest.mark.parametrize(("inner", "columns"), [(128, 1), (137, 8), (1001, 3), (200, 0)])
def test_matrices_of_few_columns(p, inner, columns):
    field, rng = PrimeField(p), np.random.default_rng(inner)
    a, b = samples(field, (4, inner), rng), samples(field, (inner, columns), rng)
    a[0], a[1], b[:, :1] = p // 2, p // 2 + 1, p // 2 * pow(2**32, -1, p) % p  # the largest terms, all of one sign
    assert isinstance(product := field.matrix_multiplier(b), FewColumns)
    assert np.array_equal(product(a), a.astype(object) @ b.astype(object) % p)
