import random
from itertools import pairwise

import pytest

from planecode import Encoder, InputError, LimitError, compute_reshaper, groebner_basis, reshape


@pytest.mark.parametrize("p", [101, 2**89 - 1])
def test_a_reshaper_from_the_basis_vanishes_on_the_points(p):
    rng = random.Random(p)
    points = [(x // 2, rng.randrange(p)) for x in range(20)]
    rows = compute_reshaper(p, groebner_basis(p, points), eta=7, delta=4).tolist()
    assert len(rows) == 8 and rows[7][0] == 1 and not any(rows[7][1:]) and not any(map(any, rows[4:7]))
    for x, y in points:
        assert sum(c * x**i * y**j for j, row in enumerate(rows) for i, c in enumerate(row)) % p == 0


def test_an_ideal_that_is_not_radical():
    for basis in (["x^3", "y^2 - x"], [[[0, 0, 0, 1]], [[0, -1], [], [1]]]):
        assert compute_reshaper(5, basis, eta=4, delta=1).tolist() == [[0, 0, 4], *[[0, 0, 0]] * 3, [1, 0, 0]]
        assert compute_reshaper(5, basis, eta=6, delta=1).tolist() == [[0]] * 6 + [[1]]
        assert compute_reshaper(5, basis, eta=3, delta=1) is None


@pytest.mark.parametrize(
    ("basis", "delta", "cause"),
    [
        (["x^2", "y"], 4, "delta is 4"),
        (["y - x"], 1, "in x alone"),
        ([], 1, "in x alone"),
        (["x^2", "y - x", "y - 1"], 1, "not a Gröbner basis"),
        ([[[0, 9]], "y"], 1, r"basis\[0\]\[0\]\[1\] is 9"),
    ],
)
def test_bad_input_is_named(basis, delta, cause):
    with pytest.raises(InputError, match=cause):
        compute_reshaper(7, basis, eta=3, delta=delta)


def value(rows, x, y, p):
    return sum(c * x**i * y**j for j, row in enumerate(rows) for i, c in enumerate(row)) % p


@pytest.mark.parametrize("p", [101, 2**89 - 1])
@pytest.mark.parametrize("sequence", [[12], [12, 8], [12, 8, 6, 4], [12, 9, 6, 4, 3, 2, 1]])
def test_reshaping_keeps_the_values_wherever_the_sequence_ends(p, sequence):
    rng = random.Random(p)
    points = [(x, rng.randrange(p)) for x in range(20)]
    basis = groebner_basis(p, points)
    reshapers = [compute_reshaper(p, basis, low, 2 * low - high + 1) for high, low in pairwise(sequence)]
    f = [[rng.randrange(p) for _ in range(3)] for _ in range(12)]
    rows = reshape(p, f, reshapers).tolist()
    assert len(rows) == sequence[-1] and len(rows[0]) <= 3 + sum(g.shape[1] - 1 for g in reshapers)
    assert [value(rows, x, y, p) for x, y in points] == [value(f, x, y, p) for x, y in points]


def test_an_encoders_own_reshapers_reshape():
    rng = random.Random(0)
    points = [(x, rng.randrange(10007)) for x in range(200)]
    code = Encoder("points", field=10007, points=points, x_degree=2, y_degree=29, strategy="reshape")
    f = [[rng.randrange(10007) for _ in range(3)] for _ in range(30)]
    (row,) = reshape(10007, f, [step["polynomial"] for step in code.reshapers(polynomials=True)[0]["steps"]]).tolist()
    assert [value([row], x, 0, 10007) for x, _ in points] == code.evaluate(f).tolist()


def test_reshaping_at_the_edges():
    assert reshape(4, "y^9 + y + x", ["y^2"]).tolist() == [[0, 1], [1, 0]]
    assert reshape(7, "y - x", ["y^5 - 1", "y - x"]).tolist() == reshape(7, [], ["y"]).tolist() == [[0]]


@pytest.mark.parametrize(
    ("f", "reshapers", "cause"),
    [
        ("y^2", ["2y^2 + 1"], r"reshapers\[0\] is no reshaper"),
        ("y^2", ["y^2", "xy + y"], r"reshapers\[1\] is no reshaper"),
        ("y^2", ["1"], "no reshaper"),
        ("y^2", [None], r"reshapers\[0\]"),
        ("y^2", "y - 1", "reshapers"),
        ("y^3", ["y^2 - y"], "y-degree 3.*at most 2"),
    ],
)
def test_bad_reshapers_are_named(f, reshapers, cause):
    with pytest.raises(InputError, match=cause):
        reshape(7, f, reshapers)


def test_a_result_too_large_is_refused(monkeypatch):
    monkeypatch.setenv("PLANECODE_MAX_BOX", "100")
    with pytest.raises(LimitError, match=r"result of reshapers\[0\]"):
        reshape(7, "x^20 y^3", ["y^3 - x^20"])
