"""Every operation of every kind of field, against python-flint."""

from functools import cache, reduce

import numpy as np
import pytest

from planecode.algorithms.fields.extension import KroneckerProduct
from planecode.algorithms.fields.multiword.prime import IntegerProduct
from planecode.algorithms.fields.multiword.residue_system import ResidueMatrix, ResidueProduct
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.fields.roots import roots
from planecode.algorithms.kernels.binary.byte_paths import available_paths
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.fields.reference import AES, BLS12_381, Reference, on_path

LARGEST_PRIME = 2**2048 - 1557
PRIMES = {"65 bits": 2**64 + 13, "BLS12-381": BLS12_381, "1024 bits": 2**1024 - 105, "2048 bits": LARGEST_PRIME}
SPELLINGS = {
    **{name: name for name in ["2^2", "2^9", "3^2", "3^5", "3^10", "7^5", "13^4", "37^3", "251^2"]},
    **{name: name for name in ["2^17", "2^64", "2^128", "2^1024", "3^11", "3^90", "257^2", "65537^3"]},
    "t not primitive": {"order": 9, "modulus": [1, 0, 1]},
    "61 bits squared": f"{2**61 - 1}^2",
    "64 bits cubed": f"{2**64 - 59}^3",
    "255 bits squared": f"{2**255 - 19}^2",
    **PRIMES,
}
PATHS = {f"{name} {path}": (s, path) for name, s in [("AES", AES), ("2^16", 2**16)] for path in available_paths()}


@cache
def field_and_reference(name):
    field = on_path(*PATHS[name]) if name in PATHS else make_field(SPELLINGS[name])
    return field, Reference(field)


@pytest.fixture(params=[*SPELLINGS, *PATHS])
def case(request):
    return *field_and_reference(request.param), np.random.default_rng(1)


def sample(field, shape, rng):
    """Random entries with 0, 1 and q - 1 among them, read-only and not contiguous."""
    a = field.random(shape[::-1], rng)
    for value in (0, 1, field.order - 1):
        a[rng.random(a.shape) < 0.1] = value
    a.flags.writeable = False
    return a.T


def shrunk(field, size):
    """The reference is slow on elements of many digits."""
    return size if field.degree <= 20 else max(size // 8, 2)


def test_elementwise(case):
    field, reference, rng = case
    a, b = sample(field, (3, shrunk(field, 50)), rng), sample(field, (shrunk(field, 50),), rng)
    x, y = reference.lift(a), reference.lift(b)
    for result, wanted in [(field.add(a, b), x + y), (field.sub(b, a), y - x), (field.mul(a, b), x * y)]:
        assert result.dtype == field.dtype
        assert result.tolist() == reference.lower(wanted)
    assert field.neg(b).tolist() == reference.lower(-y)
    assert field.power(b, 5).tolist() == reference.lower(y**5)
    assert field.power(b, 0).tolist() == [1] * len(b)
    units = a[field.nonzero(a)]
    assert field.inv(units).tolist() == reference.lower(1 / reference.lift(units))


@pytest.mark.parametrize("shape", [(), (0,), (2, 0)])
def test_scalars_and_empty_arrays(case, shape):
    field, _, _ = case
    top = np.full(shape, field.array(field.order - 1))
    for result, wanted in [(field.mul(top, field.inv(top)), 1), (field.add(top, field.neg(top)), 0)]:
        assert isinstance(result, np.ndarray) and (result.shape, result.dtype) == (shape, field.dtype)
        assert (result == wanted).all()


def test_an_indexed_entry_is_an_operand(case):
    field, _, rng = case
    a = field.random(70, rng)
    a[0] = field.order - 1
    for operation in (field.add, field.sub, field.mul):
        assert np.array_equal(operation(a[0], a), operation(a[:1], a))
    assert field.mul(field.inv(a[0]), a[0]) == 1


def test_horner(case):
    field, reference, rng = case
    coefficients, points = sample(field, (2, 4, 3), rng), sample(field, (2, 3), rng)
    c, x = reference.lift(coefficients), reference.lift(points)
    wanted = sum((c[:, i : i + 1] * x**i for i in range(1, 4)), c[:, :1])
    assert field.horner(coefficients, points).tolist() == reference.lower(wanted)


@pytest.mark.parametrize(("width", "row", "column"), [(4, 2, 0), (70, 0, 3), (5, 1, 4)])
def test_eliminate(case, width, row, column):
    field, reference, rng = case
    matrix = sample(field, (3, max(shrunk(field, width), 5)), rng).copy()
    matrix[row, column] = field.order - 2
    wanted = reference.lift(matrix)
    for other in {0, 1, 2} - {row}:
        wanted[other, column:] -= wanted[row, column:] * (wanted[other, column] / wanted[row, column])
    field.eliminate(matrix, row, column)
    assert matrix.tolist() == reference.lower(wanted)


@pytest.mark.parametrize("sizes", [(1, 1, 1), (2, 70, 3), (3, 5, 300), (300, 4, 70), (0, 2, 2), (2, 0, 2), (2, 2, 0)])
def test_matmul(case, sizes):
    field, reference, rng = case
    r, s, t = (min(size, shrunk(field, 20)) if field.dtype == object else size for size in sizes)
    a, b = sample(field, (r, s), rng), sample(field, (s, t), rng)
    product = field.matmul(a, b)
    assert (product.shape, product.dtype) == ((r, t), field.dtype)
    if not product.size or not s:
        assert not product.any()
        return
    assert product[-1].tolist() == reference.lower(reference.lift(a[-1]) @ reference.lift(b))
    assert product[:, 0].tolist() == reference.lower(reference.lift(a) @ reference.lift(b[:, 0]))


def methods(field):
    if field.modulus is None:
        p = field.order
        return [lambda *rest: ResidueProduct(p, *rest), lambda fixed, _, *rest: IntegerProduct(p, fixed, *rest)]
    return [field.schoolbook, lambda *rest: KroneckerProduct(field, *rest)] if field.dtype != object else []


def test_multiplier(case):
    field, reference, rng = case
    for longest in (1, 2, 4, 9, 20, 150 if field.dtype != object else 9):
        r, g, s, t = map(int, rng.integers(1, 4, 4))
        length, fixed_length = map(int, rng.integers(1, min(longest, shrunk(field, longest)) + 1, 2))
        start = int(rng.integers(length + fixed_length + 1)) * int(rng.integers(2))
        stop = start + 1 + int(rng.integers(length + fixed_length))
        fixed = sample(field, (g, s, t, fixed_length), rng)
        a = sample(field, (r, g, s, max(1, length - int(rng.integers(2)))), rng)
        product = field.multiplier(fixed, length, start, stop)(a)
        assert (product.shape, product.dtype) == ((r, g, t, stop - start), field.dtype)
        assert product[-1, -1, -1].tolist() == reference.product_entry(a[-1, -1], fixed[-1, :, -1], start, stop)
        for method in methods(field):
            assert np.array_equal(method(fixed, length, start, stop)(a), product)


@pytest.mark.parametrize("name", ["2^9", f"AES {available_paths()[0]}", "3^10", "251^2", "2^64", "61 bits squared"])
def test_long_product_of_the_largest_elements(name):
    field, reference = field_and_reference(name)
    length = 2000 if field.dtype == object else 40000
    top = np.full((1, 1, 1, length), field.array(field.order - 1))
    product = field.multiplier(top, length, 0, 2 * length - 1)(top).ravel()
    square = reference.element(field.order - 1) ** 2
    for place in [0, 1, 2, length - 2, length - 1, length, 2 * length - 2]:
        assert product[place] == reference.integer(square * min(place + 1, 2 * length - 1 - place))


@pytest.mark.parametrize("p", [*PRIMES.values(), 2**8192 - 1], ids=int.bit_length)
def test_residues_hold_the_largest_sums(p):
    """They do not need p to be prime, so the last one stands for the longest primes."""
    terms = 2**12 - 1 if p < 2**2048 else 255
    top = np.full((1, terms), p - 1, object)
    assert ResidueMatrix(p, top.T)(top).tolist() == [[terms]]
    assert ResidueProduct(p, top[None, None], terms, terms - 1, terms)(top[None, None]).ravel().tolist() == [terms]


@pytest.mark.parametrize("p", [*PRIMES.values(), 2**96 - 17, 2**521 - 1], ids=int.bit_length)
def test_limb_arithmetic_at_the_extremes(p):
    field, rng = make_field(p), np.random.default_rng(2)
    limb_edges = [2**bits - less for bits in (32, 64, p.bit_length() - 1) for less in (0, 1)]
    a = field.array([0, 1, 2, p // 2, p - 2, p - 1, *limb_edges, *field.random(8, rng)])
    column, terms = a[:, None], np.stack(np.broadcast_arrays(a[:, None], a, a[::-1]), axis=1)
    assert np.array_equal(field.mul(column, a), column * a % p)
    wanted = (terms[:, :1] + terms[:, 1:2] * column + terms[:, 2:] * column**2) % p
    assert np.array_equal(field.horner(terms, np.repeat(column, len(a), axis=1)), wanted)
    matrix = (column + a) % p
    wanted = (matrix - matrix[:, 1:2] * pow(matrix[3, 1], -1, p) * matrix[3]) % p
    wanted[3], wanted[:, 0] = matrix[3], matrix[:, 0]
    field.eliminate(matrix, 3, 1)
    assert np.array_equal(matrix, wanted)


@pytest.mark.parametrize("order", [16, 32, 256, 2**9, 2**16])
@pytest.mark.parametrize(
    ("shape", "length", "fixed_length", "start", "stop"),
    [((2, 2, 3, 2), 700, 500, 0, 1300), ((1, 1, 1, 1), 9000, 7000, 6999, 9000), ((1, 3, 1, 1), 300, 4097, 5, 3000)],
)
def test_blocked_products(order, shape, length, fixed_length, start, stop):
    field, rng = make_field(order), np.random.default_rng(3)
    a, fixed = sample(field, (*shape[:3], length - 1), rng), sample(field, (*shape[1:], min(fixed_length, stop)), rng)
    methods = field.product_methods(*shape[2:], length, fixed.shape[3], stop - start)
    wanted, *others = (build(fixed, length, start, stop)(a) for _, build in methods)
    assert len(others) > 1 and all(np.array_equal(product, wanted) for product in others)


@pytest.mark.parametrize(("order", "r", "s", "t"), [("5^4", 2100, 3, 65), ("251^2", 9, 130, 128)])
def test_large_matrices_over_odd_fields(order, r, s, t):
    field, rng = make_field(order), np.random.default_rng(2)
    a, b = sample(field, (r, s), rng), sample(field, (s, t), rng)
    assert np.array_equal(field.matmul(a, b), reduce(field.add, field.mul(a.T[:, :, None], b[:, None])))


def test_numpy_integers_do_not_overflow_in_a_large_field():
    field = make_field(BLS12_381)
    a = field.array([np.uint64(2**63)])
    assert field.mul(a, a).tolist() == [2**126]


@pytest.mark.parametrize("spelling", [2, 23, AES, 243, "2^64", 2**64 - 59, BLS12_381, f"{2**127 - 1}^2"])
def test_roots(spelling):
    field = make_field(spelling)
    reference, wanted = Reference(field), sorted({0, 1, field.order // 2, field.order - 1})
    product = reference.ring.one()
    for root in [*wanted, 1]:
        product *= reference.ring.gen() - reference.element(root)
    assert roots(field, field.array([*map(reference.integer, product.coeffs()), 0])) == wanted
    assert roots(field, [1]) == []
    with pytest.raises(ValueError, match="zero polynomial"):
        roots(field, [0, 0])


@pytest.mark.parametrize(
    ("order", "groups", "count", "length"),
    [(256, 1, 256, 256), (256, 3, 700, 100), (2**10, 2, 900, 513), (2**16, 1, 60000, 2**16)],
)
@pytest.mark.parametrize("path", available_paths())
def test_additive_evaluator(path, order, groups, count, length):
    field, rng = on_path(order, path), np.random.default_rng(8)
    field.product_cost = lambda *shape: float("inf")  # so that it is offered even where a tree is faster
    points = field.random((groups, count), rng) if groups > 1 else field.array(rng.permutation(order)[None, :count])
    polynomials, chosen = sample(field, (67 if order < 2**16 else 1, groups, length), rng), rng.permutation(count)[:20]
    wanted = field.horner(polynomials.swapaxes(1, 2), points[:, chosen].T).swapaxes(1, 2)
    assert np.array_equal(field.evaluator(points, length)(polynomials)[..., chosen], wanted)


def test_no_additive_evaluator_for_scattered_points_or_overlong_polynomials():
    field, rng = make_field(2**16), np.random.default_rng(9)
    assert field.evaluator(field.random((1, 300), rng), 300) is None
    assert make_field(16).evaluator(np.zeros((1, 9999), np.uint8), 17) is None


@pytest.mark.parametrize("spelling", [2, 4, 8, 2**8, 2**16, "2^34", {"order": 256, "modulus": 283}])
def test_theta_in_characteristic_2_is_fixed_by_the_first_power_of_t_with_trace_1(spelling):
    field = make_field(spelling)
    trace = conjugates = basis = field.array([1 << i for i in range(field.degree)])
    for _ in range(field.degree - 1):
        trace = field.add(trace, conjugates := field.mul(conjugates, conjugates))
    assert QuadraticExtension(field).theta_polynomial().tolist() == [basis[trace == 1][0], 1, 1]
