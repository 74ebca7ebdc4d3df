"""Programs on shards, against sums of monomials' values that are taken term by term."""

import numpy as np
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.completions.staircase_program import staircase_program
from planecode.algorithms.completions.staircases import first_staircase
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.kernels.binary.byte_paths import available_paths
from planecode.algorithms.limits import Limits
from planecode.algorithms.lines.extension_program import extension_program
from planecode.algorithms.strategies.points.problem import Evaluation
from tests.algorithms.fields.reference import AES, on_path

BEST = available_paths()[0]


def codewords(field, xs, ys, exponents, width, rng):
    """Shards of sums of a few monomials, the last among them."""
    words = field.zeros((len(xs), width))
    for i, j in [*exponents[rng.integers(len(exponents), size=6)].tolist(), exponents[-1].tolist()]:
        monomial = field.mul(field.power(xs, i), field.power(ys, j))
        words ^= field.mul(monomial[:, None], field.random(width, rng))
    return words


def check(found, words, known, wanted, rng):
    inputs, target = ShardRows(words, known), np.zeros_like(words[wanted])
    found.write(inputs, target, np.arange(len(wanted)))
    assert np.array_equal(target, words[wanted])
    assert not len(found.differences(inputs, ShardRows(words, wanted)))
    column = rng.integers(words.shape[1])
    words[rng.choice(wanted), column] ^= 1
    assert found.differences(inputs, ShardRows(list(words), wanted)).tolist() == [column]


def check_reed_solomon(field, points, multipliers, known, wanted, width, rng):
    words = codewords(field, points, points, np.arange(len(known))[:, None] * [1, 0], width, rng)
    words = words if multipliers is None else field.mul(words, multipliers[:, None])
    check(extension_program(field, points, multipliers, known, wanted)(), words, known, wanted, rng)


@pytest.mark.parametrize("order", [4, 16, AES, 2**10])
def test_any_symbols_of_a_reed_solomon_codeword_from_any_others(order):
    field, rng = on_path(order, BEST), np.random.default_rng(1)
    for trial in range(120):
        n = field.order if trial % 5 == 0 else int(rng.integers(2, field.order + 1))
        k, points = int(rng.integers(1, n)), field.array(rng.permutation(n) if trial % 3 == 0 else np.arange(n))
        points = points ^ field.random((), rng) if trial % 7 == 0 else points
        positions = rng.permutation(n) if trial % 2 else np.arange(n)
        wanted = np.sort(rng.choice(positions[k:], n - k if trial % 4 < 2 else rng.integers(1, n - k + 1), False))
        multipliers = field.array(rng.integers(1, field.order, n)) if trial % 11 < 3 else None
        if extension_program(field, points, multipliers, np.sort(positions[:k]), wanted) is None:
            assert 8 * k < n
        else:
            check_reed_solomon(field, points, multipliers, np.sort(positions[:k]), wanted, rng.integers(1, 200), rng)


@pytest.mark.parametrize(("n", "k", "scattered"), [(2**16, 2**15, True), (2**16, 60_000, False), (2**16, 999, False)])
def test_the_longest_reed_solomon_codes(n, k, scattered):
    field, rng = on_path(2**16, BEST), np.random.default_rng(2)
    known, wanted = map(np.sort, np.split(rng.permutation(n) if scattered else np.arange(n), [k]))
    check_reed_solomon(field, field.array(np.arange(n)), None, known, wanted, 64, rng)


@pytest.mark.parametrize("path", available_paths())
@pytest.mark.parametrize("order", [256, 2**16])
def test_every_step_on_every_path(path, order):
    field, rng = on_path(order, path), np.random.default_rng(3)
    points, multipliers = field.array(np.arange(250)), field.array(rng.integers(1, order, 250))
    for positions in (np.arange(250), rng.permutation(250)):
        known, wanted = map(np.sort, np.split(positions, [141]))
        check_reed_solomon(field, points, multipliers, known, wanted, 1100, rng)


def test_a_few_points_far_apart_are_left_to_a_matrix():
    field = on_path(2**16, BEST)
    assert extension_program(field, field.array(np.arange(60) * 1000), None, np.arange(40), np.arange(40, 60)) is None


@pytest.mark.parametrize(
    "body",
    [
        *({"kind": "hermitian", "field": 16, "dimension": k} for k in range(1, 58, 4)),
        {"kind": "hermitian", "field": 64, "dimension": 200, "length": 301},
        {"kind": "hermitian", "field": AES, "dimension": 2048},
        {"kind": "hermitian", "field": 1024, "dimension": 1500, "length": 4000},
        {"kind": "norm-trace", "field": 32, "subfield": 2, "dimension": 200},
        *({"kind": "reed-muller", "field": 16, "degree": degree} for degree in range(1, 30, 3)),
        {"kind": "reed-muller", "field": 256, "degree": 127},
        {"kind": "product", "field": 256, "xs": range(256), "ys": range(256), "x_degree": 127, "y_degree": 127},
        {"kind": "product", "field": 2**16, "xs": range(512, 700), "ys": range(21), "x_degree": 150, "y_degree": 4},
        {"kind": "product", "field": 16, "xs": range(13), "ys": [5], "x_degree": 6, "y_degree": 0},
    ],
    ids=str,
)
def test_a_staircase_gives_the_other_symbols(body):
    body, rng = dict(body), np.random.default_rng(4)
    cut = slice(body.pop("length", None))
    problem = resolve(body, Limits()).family.problem
    problem = Evaluation(problem.field, problem.support, problem.xs[cut], problem.ys[cut])
    known = first_staircase(problem).positions
    wanted = np.setdiff1d(np.arange(problem.length), known)
    words = codewords(problem.field, problem.xs, problem.ys, problem.support.exponents, 70, rng)
    check(staircase_program(problem, known, wanted)(), words, known, wanted, rng)


def test_points_in_another_order_have_no_program():
    problem = resolve({"kind": "hermitian", "field": 16, "dimension": 15}, Limits()).family.problem
    for order in ([*range(60), 61, 60, 62, 63], [*range(56), *range(60, 64), *range(56, 60)]):
        other = Evaluation(problem.field, problem.support, problem.xs[order], problem.ys[order])
        known = first_staircase(other).positions
        assert staircase_program(other, known, np.setdiff1d(np.arange(64), known)) is None
