"""Every way of every map on a line, against Horner's rule."""

import numpy as np
import pytest

from planecode.algorithms.completions.corners import line_inverse
from planecode.algorithms.errors import LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.lines.choice import CheapestMap, Way
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.cost import Cost
from tests.algorithms.decoders.reed_solomon.words import nonzero, plain_codewords
from tests.algorithms.lines.test_cosets import roots
from tests.slow_field import BLS, distinct

BABY_BEAR = 15 * 2**27 + 1


def geometric(field, count):
    return field.mul(field.powers(field.array(7), count), field.array([9]))


# The field, the points, the dimension, and ways that must be among those offered.
LINES = {
    "any": (2**31 - 1, lambda f: distinct(f, 40, np.random.default_rng(0)), 17, {"any", "matrix"}),
    "bytes": (256, lambda f: distinct(f, 255, np.random.default_rng(0)), 223, {"any", "matrix"}),
    "arithmetic": (2**31 - 1, lambda f: f.array(range(5, 65, 3)), 11, {"product"}),
    "geometric": (2**31 - 1, lambda f: geometric(f, 1100), 700, {"chirp", "product"}),
    "shifted geometric": (243, lambda f: f.add(geometric(f, 20), f.ones(1)), 2, {"product"}),
    "large geometric": (BLS, lambda f: geometric(f, 20), 19, {"product"}),
    "roots": (BABY_BEAR, lambda f: f.array(roots(BABY_BEAR, 64, 3)), 32, {"coset", "product"}),
    "some roots": (BLS, lambda f: f.array(roots(BLS, 16, 5)[[9, 1, 4, 0, 15, 2, 3, 11, 6, 7, 12]]), 5, {"coset"}),
    "subspace": (1024, lambda f: f.array(np.random.default_rng(0).permutation(512) + 512), 300, {"subspace"}),
}


@pytest.mark.parametrize("name", LINES)
def test_every_way_agrees_with_horner_s_rule(name):
    order, points_of, k, expected = LINES[name]
    field = make_field(order)
    rng = np.random.default_rng(k)
    line = Line(field, points_of(field))
    n = len(line)
    coefficients = field.random((3, n), rng)
    coefficients[0] = order - 1
    multipliers = nonzero(field, n, rng)
    values = plain_codewords(field, line.points, field.ones(n), coefficients)
    short = plain_codewords(field, line.points, field.ones(n), coefficients[:, :k])
    cases = [(way, coefficients[:, :k], short) for way in line.evaluations(k, 3)]
    cases += [(way, values, coefficients) for way in line.interpolations(3)]
    for scales in (None, multipliers):
        words = short if scales is None else field.mul(short, scales)
        for known in (np.arange(k), np.sort(rng.permutation(n)[:k])):
            others = np.delete(np.arange(n), known)
            for wanted in (others, others[::3]):
                ways = LineCode(line, k, scales).extensions(known, wanted, 3)
                cases += [(way, words[:, known], words[:, wanted]) for way in ways]
    assert expected <= {way.name for way, _, _ in cases}
    for way, given, result in cases:
        assert np.array_equal(way.build()(given), result), way.name


@pytest.mark.parametrize(
    ("order", "points", "k"),
    [
        (2048, range(1, 2048), 1023),
        (2**16, range(1500), 600),
        (2**16, range(7000, 9300), 1024),
        (1024, range(1024), 999),
        (BABY_BEAR, roots(BABY_BEAR, 256, 5)[1:], 100),
    ],
)
def test_a_whole_coset_among_the_points_gives_the_coefficients(order, points, k):
    field = make_field(order)
    rng = np.random.default_rng(k)
    points = field.array(rng.permutation(points))
    multipliers = nonzero(field, len(points), rng)
    coefficients = field.random((2, k), rng)
    words = plain_codewords(field, points, multipliers, coefficients)
    inverse = line_inverse(LineCode(Line(field, points), k, multipliers))
    assert (inverse(words[:1]) == coefficients[:1]).all()
    assert (inverse(np.tile(words, (35, 1))) == np.tile(coefficients, (35, 1))).all()


def test_without_a_whole_coset_there_is_no_inverse():
    field = make_field(2048)
    assert line_inverse(LineCode(Line(field, field.array(range(1, 2048))), 1025)) is None


def chooser(second, memory=0, limits=Limits()):  # noqa: B008
    ways = [Way("one", Cost(0, 10), 0, lambda: np.copy), Way("many", Cost(100, 1, memory), 0, lambda: second)]
    return CheapestMap(make_field(2**31 - 1), 5, lambda rows: ways, limits)


def test_each_batch_takes_its_cheapest_way_within_the_limit():
    assert [chooser(np.array).for_rows(rows) for rows in (1, 15, 16)] == [np.copy, np.copy, np.array]
    assert chooser(np.array, 2, Limits(max_precompute_bytes=1)).for_rows(16) is np.copy


def test_a_later_way_that_is_wrong_is_never_used():
    apply = chooser(np.zeros_like)
    apply.for_rows(1)
    with pytest.raises(ArithmeticError):
        apply.for_rows(16)


def test_a_table_past_the_limit_is_refused():
    field = make_field(2**31 - 1)
    interpolate = Line(field, field.array(range(5000))).interpolator(Limits(max_precompute_bytes=10**5))
    with pytest.raises(LimitError, match="MAX_PRECOMPUTE_BYTES"):
        interpolate(field.zeros((1, 5000)))
