import random

import pytest

from planecode import InputError, compute_reshaper, groebner_basis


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
