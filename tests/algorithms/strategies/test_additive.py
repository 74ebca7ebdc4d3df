"""Additive FFTs against Horner's rule on the field's logarithms, and against python-flint."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planecode.algorithms.fields.binary import in_lanes
from planecode.algorithms.kernels.binary.byte_paths import available_paths
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.strategies.planner import Plan, precompute
from planecode.algorithms.strategies.points.additive import additive_fibres, additive_inverse
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support
from tests.algorithms.fields.reference import AES, Reference, on_path


def norm_trace(field, s, k):
    """The first k monomials on Tr(y) = N(x) over GF(s); Hermitian where q = s²."""
    q, elements = field.order, field.array(np.arange(field.order))
    a, b = q // s, (q - 1) // (s - 1)
    trace = np.bitwise_xor.reduce([field.power(elements, s**e) for e in range(16) if s**e < q])
    norm = field.power(elements, b)
    ys = np.concatenate([elements[trace == value] for value in norm])
    j, i = np.divmod(np.arange(a * q), q)
    first = np.argsort(a * i + b * j)[:k]
    return Evaluation(field, Support(np.stack([i[first], j[first]], axis=1)), np.repeat(elements, a), ys)


def grid(field, xs, ys, support):
    return Evaluation(field, support, field.array(np.tile(xs, len(ys))), field.array(np.repeat(ys, len(xs))))


def reed_muller(field, degree):
    q = field.order
    exponents = [(total - j, j) for total in range(degree + 1) for j in range(total + 1) if max(j, total - j) < q]
    return grid(field, np.arange(q), np.arange(q), Support(np.array(exponents)))


def some_points(problem, chosen):
    return Evaluation(problem.field, problem.support, problem.xs[chosen], problem.ys[chosen])


def by_horner(problem, messages, places):
    field, polynomials = problem.field, problem.support.polynomials(messages)
    xs, ys = problem.xs[places], problem.ys[places]
    rows = field.horner(polynomials.swapaxes(1, 2), np.repeat(xs[:, None], problem.support.rows, axis=1))
    return field.horner(rows.swapaxes(1, 2), ys[None])[:, 0]


def check(problem, invertible, counts=(1, 3, 64, 130), samples=200):
    rng, field = np.random.default_rng(3), problem.field
    encode, inverse = additive_fibres(problem), additive_inverse(problem)
    assert invertible is None or invertible == (inverse is not None)
    for count in counts:
        messages = field.random((count, len(problem.support)), rng)
        messages[count // 2 :: 64] = field.order - 1 if count > 1 else messages[0]
        messages.flags.writeable = False
        words = encode(messages)
        assert (words.shape, words.dtype) == ((count, problem.length), field.dtype)
        places, rows = rng.permutation(problem.length)[:samples], sorted({0, count // 2, count - 1})
        assert np.array_equal(words[rows][:, places], by_horner(problem, messages[rows], places))
        one_by_one = np.empty_like(words)
        encode.single.run(messages, one_by_one, backward=False)
        assert np.array_equal(words, one_by_one)
        if inverse:
            assert np.array_equal(inverse(words), messages)


@pytest.mark.parametrize("path", available_paths())
@pytest.mark.parametrize(("spelling", "s", "k"), [(AES, 16, 2048), (512, 8, 5000)])
def test_every_cpu_path(path, spelling, s, k):
    check(norm_trace(on_path(spelling, path), s, k), invertible=True, counts=(1, 70))


@pytest.mark.parametrize(("q", "s", "k"), [(16, 4, 15), (16, 4, 1), (16, 4, 58), (8, 2, 9), (64, 8, 400), (64, 4, 100)])
def test_small_curves_at_every_point(q, s, k):
    check(norm_trace(make_field(q), s, k), invertible=True, samples=1024)


@pytest.mark.parametrize("piece", [256, 4096])
def test_whole_cosets_in_the_pieces_of_every_cpu(monkeypatch, piece):
    monkeypatch.setattr(in_lanes, "_PIECE", piece)
    field = make_field(256)
    check(norm_trace(field, 16, 2048), invertible=True, counts=(70,))
    for q in (16, 256):
        xs, ys = (axis.astype(np.uint8) for axis in np.divmod(np.arange(q * q), q))
        check(Evaluation(make_field(q), Support.box(q // 2, q - 1), xs, ys), invertible=True, counts=(65,), samples=50)


@pytest.mark.parametrize(("q", "s", "counts"), [(2**10, 32, (1, 64)), (2**12, 64, (2,))])
def test_large_hermitian_codes(q, s, counts):
    check(norm_trace(make_field(q), s, q * s // 2), invertible=True, counts=counts, samples=20)


@pytest.mark.parametrize(("q", "degree"), [(4, 0), (4, 6), (16, 5), (32, 40), (128, 70), (256, 127), (512, 65)])
def test_reed_muller(q, degree):
    check(reed_muller(make_field(q), degree), invertible=True, counts=(1, 3, 65), samples=50)


@pytest.mark.parametrize(
    ("q", "xs", "ys", "degrees", "invertible"),
    [
        (256, range(256), range(256), (127, 127), True),
        (256, range(200), range(70), (100, 33), True),
        (256, range(255, -1, -1), range(64, 128), (255, 0), True),
        (256, range(200), range(70), (150, 69), True),
        (256, range(1, 200), range(70), (150, 69), False),
        (2**16, range(4096, 4396), range(257), (299, 256), True),
        (2**16, range(1024, 1152), range(0, 4096, 64), (70, 64 - 1), True),
        (2**16, range(2**16), range(4), (40000, 2), True),
    ],
)
def test_products(q, xs, ys, degrees, invertible):
    problem = grid(make_field(q), np.array(xs), np.array(ys), Support.box(*degrees))
    check(problem, invertible, counts=(1, 9, 66) if len(xs) < 1000 else (2,), samples=30)


@pytest.mark.parametrize("q", [32, 512])
def test_every_truncation_is_inverted(q):
    for length in range(1, 33):
        problem = grid(make_field(q), np.arange(length), np.arange(33 - length), Support.box(length - 1, 32 - length))
        check(problem, invertible=True, counts=(1, 64), samples=5)


def test_random_shapes():
    rng, recognised = np.random.default_rng(4), 0
    for _ in range(150):
        field = make_field(2 ** int(rng.choice([2, 3, 4, 5, 6, 7, 9])))
        top = min(field.order, 140)
        xs, ys = (rng.permutation(top)[: rng.integers(top // 2, top + 1)] for _ in range(2))
        box = Support.box(*map(int, rng.integers(top, size=2) // rng.choice([1, 4], 2)))
        support = box if rng.random() < 0.5 else Support(rng.permutation(box.exponents)[: len(box) // 2 + 1])
        problem = grid(field, xs, ys, support)
        if rng.random() < 0.5:
            problem = some_points(problem, rng.permutation(problem.length)[: problem.length * 9 // 10])
        if additive_fibres(problem):
            recognised += 1
            check(problem, invertible=None, counts=(int(rng.choice([1, 5, 70])),), samples=30)
    assert recognised > 100


def test_a_shortened_curve_encodes_but_has_no_inverse():
    check(some_points(norm_trace(make_field(64), 8, 100), slice(403)), invertible=False, samples=403)


def test_against_flint():
    field, rng = make_field(64), np.random.default_rng(5)
    problem, reference = norm_trace(field, 8, 200), Reference(field)
    message = field.random((1, 200), rng)
    rows = [reference.polynomial(row) for row in problem.support.polynomials(message)[0]]
    points = zip(reference.lift(problem.xs), reference.lift(problem.ys), strict=True)
    wanted = [reference.integer(reference.ring([row(x) for row in rows])(y)) for x, y in points]
    assert additive_fibres(problem)(message).tolist() == [wanted]


def test_other_point_sets_are_declined():
    rng, field, box = np.random.default_rng(6), make_field(2**12), Support.box(7, 7)
    plane = reed_muller(make_field(16), 3)
    for problem in [
        Evaluation(field, box, field.random(5000, rng), field.random(5000, rng)),
        grid(field, rng.permutation(4096)[:16], rng.permutation(4096)[:16], box),
        grid(make_field(27), np.arange(27), np.arange(27), box),
        grid(make_field(2**20), np.arange(16), np.arange(16), box),
        grid(make_field(4), np.arange(4), np.arange(4), box),
        some_points(plane, [*range(256), 5]),
    ]:
        assert additive_fibres(problem) is None and additive_inverse(problem) is None


@pytest.mark.parametrize("strategy", ["auto", "fibre"])
def test_the_planner_takes_it(strategy, costs_of_each_path):
    problem = norm_trace(make_field(256), 16, 2048)
    plan, messages = (
        Plan(problem, precompute(problem, strategy)),
        problem.field.random((70, 2048), np.random.default_rng(8)),
    )
    assert plan.strategy == "fibre" and "additive" in plan.reason
    assert np.array_equal(plan(messages)[:, ::99], by_horner(problem, messages, slice(None, None, 99)))


def test_rows_of_the_wrong_length_are_refused():
    encode = additive_fibres(reed_muller(make_field(16), 3))
    assert encode(np.zeros((0, 10), np.uint8)).shape == (0, 256)
    with pytest.raises(ValueError, match="10 symbols"):
        encode(np.zeros((1, 9), np.uint8))


def test_threads_share_an_encoder():
    problem, rng = norm_trace(make_field(256), 16, 2048), np.random.default_rng(7)
    encode = additive_fibres(problem)
    batches = [problem.field.random((count, 2048), rng) for count in (1, 300, 7, 128) * 8]
    with ThreadPoolExecutor(4) as pool:
        words = list(pool.map(encode, batches))
    assert all(np.array_equal(word, encode(batch)) for word, batch in zip(words, batches, strict=True))
