import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import InputError, LimitError
from tests.algorithms.codes.reference import HARD_TO_FACTOR


def product(xs, field=17):
    return resolve({"kind": "product", "field": field, "xs": xs, "ys": [0], "x_degree": 0, "y_degree": 0})


@pytest.mark.parametrize(
    ("spelling", "listed"),
    [
        ({"roots_of_unity": 1}, [1]),
        ({"roots_of_unity": 2, "bit_reversed": True}, [1, 16]),
        ({"roots_of_unity": "4", "shift": None}, [1, 13, 16, 4]),
        ({"roots_of_unity": 4, "generator": 4, "shift": -1}, [16, 13, 1, 4]),
        ({"roots_of_unity": 8, "bit_reversed": True}, [1, 16, 13, 4, 9, 8, 15, 2]),
    ],
)
def test_they_have_the_id_of_their_list(spelling, listed):
    assert product(spelling).body()["xs"] == listed
    assert product(spelling).id == product(listed).id


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ({}, "xs must be a list"),
        ({"roots_of_unity": 0}, "must be positive"),
        ({"roots_of_unity": 6}, "divide q - 1 = 16"),
        ({"roots_of_unity": 4.0}, "xs.roots_of_unity is 4.0"),
        ({"roots_of_unity": 4, "offset": 1}, "unknown member .offset. in xs"),
        ({"roots_of_unity": 4, "shift": 0}, "xs.shift is 0"),
        ({"roots_of_unity": 4, "generator": 16}, "order must be 4, not 2"),
        ({"roots_of_unity": 4, "generator": 0}, "order must be 4"),
        ({"roots_of_unity": 4, "generator": 17}, "out of range"),
        ({"roots_of_unity": 4, "bit_reversed": 1}, "true or false"),
    ],
)
def test_faults_are_named(spelling, cause):
    with pytest.raises(InputError, match=cause):
        product(spelling)


def test_only_a_power_of_two_is_reversed_and_too_many_are_never_listed():
    with pytest.raises(InputError, match="power of two"):
        product({"roots_of_unity": 6, "bit_reversed": True}, 7)
    with pytest.raises(LimitError, match="MAX_POINTS"):
        product({"roots_of_unity": 2**32}, 2**64 - 2**32 + 1)


def test_a_field_that_is_hard_to_factor_needs_the_generator():
    with pytest.raises(InputError, match=r"give xs\.generator"):
        product({"roots_of_unity": 3}, HARD_TO_FACTOR)
    root = max(pow(g, HARD_TO_FACTOR // 3, HARD_TO_FACTOR) for g in range(2, 9))
    assert product({"roots_of_unity": 3, "generator": root}, HARD_TO_FACTOR).length == 3
