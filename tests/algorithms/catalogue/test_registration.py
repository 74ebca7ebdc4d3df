import hashlib
import json
import random
import tracemalloc

import flint
import numpy as np
import pytest

from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from tests.algorithms.codes.reference import BLS, P31, P61

UNSUPPORTED = {"kind": "points", "field": 17, "points": [[1, 2], [3, 16], [1, 5]]}
POINTS = UNSUPPORTED | {"x_degree": 1, "y_degree": 1}
MODULAR = {"kind": "modular", "field": 17, "M": [3, 0, 1], "A": [1, 2], "monomials": [[0, 2], [1, 0]]}
REED_MULLER = {"kind": "reed-muller", "field": 3, "degree": 2}
PRODUCT = {"kind": "product", "field": BLS, "xs": [1, 2, -1], "ys": [0, 5], "x_degree": 1, "y_degree": 1}
HERMITIAN = {"kind": "hermitian", "field": 16, "pole_order": 20}
NORM_TRACE = {"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 10}
CURVE = {"kind": "curve", "field": 23, "equation": "y^2 = x^3 + x + 1", "pole_order": 2}
OPTIONS = {"strategy": "reshape", "reshaping_sequence": [2, 1], "interpolation_y_degree": 1, "systematic": True}
LONG_SEQUENCE = [*range(2**20 + 900, 2**20, -1), *sorted({round(2 ** (t / 2)) for t in range(41)}, reverse=True)]
BODIES = [POINTS, MODULAR, REED_MULLER, PRODUCT, HERMITIAN, NORM_TRACE, CURVE, CURVE | OPTIONS | {"length": 9}]
PINNED = [
    "8e98e331c49d75d09515e8cf73e844e8",
    "0b0dcc1c16f874865f000b3808b4852a",
    "3c406a422533ccc0c7a5d7a7890edcd7",
    "77e8dfd2329a3e1ab1b8e65850551ea8",
    "b89d1b3030e5f568f7d2140d4697d14e",
    "93a8edd36bca34ae826052cd4b13f644",
    "86edd823c5e54e333b6e0ba23ad7b603",
    "71de64a80ec296f17630c0e1ece4238c",
]


def test_ids_never_change():
    assert [resolve(body).id for body in BODIES] == PINNED


def test_the_id_is_the_documented_hash():
    points = hashlib.sha256(bytes([1, 2, 3, 16, 1, 5])).hexdigest()
    text = f'{{"field":{{"modulus":null,"order":17}},"kind":"points","points":"{points}","x_degree":1,"y_degree":1}}'
    assert resolve(POINTS).id == hashlib.sha256(text.encode()).hexdigest()[:32]


@pytest.mark.parametrize(
    ("body", "change"),
    [
        (POINTS, {"field": "GF(17)", "points": (("1", 2), [3, -1], np.array([1, 5])), "x_degree": "1"}),
        (POINTS, {"points": np.asfortranarray(POINTS["points"], np.int8), "y_degree": np.int64(1)}),
        (POINTS, {"x_degree": None, "y_degree": None, "monomials": [[0, 0], [1, 0], [0, 1], [1, 1]]}),
        (POINTS, {"strategy": "auto", "systematic": False, "reshaping_sequence": None}),
        (MODULAR, {"M": [6, 0, 2, 0], "A": [4, 2, 1, 0]}),
        (MODULAR, {"M": "2x^2 + 6 + 0*x^5", "A": "(x + 1)^2 + 3"}),
        (MODULAR | {"A": []}, {"A": [3, 0, 1]}),
        (REED_MULLER, {"points": [[x, y] for y in range(3) for x in range(3)]}),
        (HERMITIAN, {"field": {"order": "2^4", "modulus": 19}, "pole_order": None, "dimension": 15}),
        (HERMITIAN | {"pole_order": 5}, {"pole_order": 7}),
        (CURVE, {"equation": [[2, 2, 0, 2], [], [-2, 0], []]}),
    ],
)
def test_one_encoder_has_one_id(body, change):
    assert resolve(body | change).id == resolve(body).id


def test_each_difference_changes_the_id():
    changes = [{}, {"field": 19}, {"points": POINTS["points"][::-1]}, {"x_degree": 2}, {"strategy": "reshape"}]
    changes += [{"x_degree": None, "y_degree": None, "monomials": [[0, 0], [0, 1], [1, 0], [1, 1]]}]
    changes += [{"strategy": "reshape", "reshaping_sequence": sequence} for sequence in ([2, 1], [3, 2, 1])]
    changes += [{"interpolation_y_degree": 1}, {"x_degree": 0}, {"x_degree": 0, "systematic": True}]
    bodies = [POINTS | change for change in changes]
    bodies += [HERMITIAN, HERMITIAN | {"field": {"order": 16, "modulus": 25}}]
    bodies += [POINTS | {"points": [[1, 1]], "interpolation_y_degree": degree} for degree in (None, 0)]
    assert len({resolve(body).id for body in bodies}) == len(bodies)


@pytest.mark.parametrize("body", BODIES)
def test_the_canonical_body_registers_the_same_encoder(body):
    registration = resolve(body)
    assert resolve(json.loads(json.dumps(registration.body()))).describe() == registration.describe()
    assert restore(registration.stored_body(), Limits(max_points=1, max_field_bits=1)).id == registration.id


def test_a_callers_array_is_not_kept():
    points = np.array(POINTS["points"], np.uint64)
    registration = resolve(POINTS | {"points": points})
    points[0] = 0
    assert registration.body()["points"] == POINTS["points"]


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ([], "must be an object"),
        ({}, "kind is missing"),
        (POINTS | {"kind": "goppa"}, "goppa"),
        (POINTS | {"field": None}, "field is missing"),
        (POINTS | {"y_degre": 1}, "y_degre.*did you mean y_degree"),
        (POINTS | {"M": [1]}, "unknown member 'M'"),
        (POINTS | {"points": []}, "points is empty"),
        (POINTS | {"points": [[1, 2], [40, 3]]}, r"points\[1\]\[0\] is 40"),
        (POINTS | {"points": [[1, 2, 3]]}, r"points\[0\] has 3"),
        (POINTS | {"x_degree": -1}, "x_degree is -1"),
        (POINTS | {"x_degree": True}, "x_degree is true"),
        (POINTS | {"y_degree": None}, "y_degree is missing"),
        (POINTS | {"monomials": [[0, 0]]}, "both"),
        (UNSUPPORTED, "x_degree and y_degree, or monomials"),
        (UNSUPPORTED | {"monomials": [[0, 1], [2, 0], [0, 1]]}, r"monomials\[2\] is \[0, 1\], repeated"),
        (UNSUPPORTED | {"monomials": [[0, -1]]}, r"monomials\[0\] is \[0, -1\].*exponent"),
        (POINTS | {"strategy": "fiber"}, "fiber.*fibre"),
        (POINTS | {"reshaping_sequence": [2, 1]}, "needs the strategy"),
        (POINTS | {"strategy": "reshape", "reshaping_sequence": [12, 3, 1]}, "sequence"),
        (POINTS | {"strategy": "shear", "reshaping_sequence": [2, 1]}, "sequence"),
        (POINTS | {"interpolation_y_degree": 0}, "is 0.*x-valency"),
        (POINTS | {"systematic": 1}, "systematic is 1"),
        (POINTS | {"systematic": True}, "rank is at most 3"),
        (POINTS | {"systematic": True, "x_degree": 2, "y_degree": 0}, "rank is 2"),
        (MODULAR | {"systematic": True, "A": [0, 1], "monomials": [[0, 1], [1, 0]]}, "rank is 1"),
        (MODULAR | {"M": [3, 0]}, "degree 1"),
        (MODULAR | {"M": "x - x"}, "degree 1"),
        (MODULAR | {"A": "x + y"}, "A has the term y"),
        (MODULAR | {"strategy": "fibre"}, "modular is 'fibre'"),
        (MODULAR | {"interpolation_y_degree": 1}, "no points"),
        (REED_MULLER | {"degree": 5}, "degree is 5.*4"),
        (REED_MULLER | {"interpolation_y_degree": 1}, "valency"),
        (PRODUCT | {"xs": [1, -1, BLS - 1]}, r"xs\[2\].*repeated from xs\[1\]"),
        (PRODUCT | {"y_degree": 2}, "y_degree is 2"),
        (HERMITIAN | {"field": 8}, "order 8.*square"),
        (HERMITIAN | {"pole_order": None, "dimension": 65}, "dimension is 65, too high.*64"),
        (HERMITIAN | {"pole_order": None, "dimension": 2**70}, "too high"),
        (HERMITIAN | {"dimension": 3}, "both"),
        (HERMITIAN | {"pole_order": None}, "pole_order or dimension"),
        (NORM_TRACE | {"subfield": 4}, "subfield is 4"),
        (NORM_TRACE | {"subfield": 8}, "subfield is 8"),
        (NORM_TRACE | {"dimension": 0}, "dimension is 0"),
        (CURVE | {"equation": "y^2 = x^4 + 1"}, "C_ab.*gcd"),
        (CURVE | {"equation": "y^2 = x^3 + x^2y"}, r"C_ab.*x\^2\*y has weight 7"),
        (CURVE | {"equation": "xy^2 = x^3"}, r"C_ab.*no term y\^2"),
        (CURVE | {"equation": "x = x"}, "C_ab"),
        (CURVE | {"equation": "y^2 = z"}, "equation has 'z' at character 7"),
        (CURVE | {"points": [[0, 1], [0, 22], [2, 2]]}, r"points\[2\] is \[2, 2\].*not on the curve"),
        (CURVE | {"points": [[0, 1], [0, 22], [0, -1]]}, r"points\[2\].*repeated"),
        (CURVE | {"points": [[0, 1]], "length": 1}, "both"),
        (CURVE | {"length": 28}, "too few points: 27"),
        (CURVE | {"pole_order": None, "dimension": 28}, "too high.*27"),
        (CURVE | {"field": 2, "equation": "y^2 + y = x^3 + x + 1"}, "no affine points"),
    ],
)
def test_refusals_name_cause_place_and_value(body, names):
    with pytest.raises(InputError, match=names):
        resolve(body)


@pytest.mark.parametrize(
    ("body", "setting"),
    [
        (REED_MULLER | {"field": P31}, "POINTS"),
        (REED_MULLER | {"field": P31, "degree": 10**9, "points": [[0, 0]]}, "MONOMIALS"),
        (HERMITIAN | {"field": "2^40"}, "POINTS"),
        (PRODUCT | {"xs": range(2**20), "ys": range(2**20)}, "POINTS"),
        (POINTS | {"points": np.broadcast_to(0, (2**40, 2))}, "POINTS"),
        (POINTS | {"x_degree": 2**20, "y_degree": 10**3000}, "MONOMIALS"),
        (POINTS | {"interpolation_y_degree": 2**40}, "MONOMIALS"),
        (POINTS | {"strategy": "reshape", "reshaping_sequence": [2**40, 1]}, "BOX"),
        (POINTS | {"strategy": "reshape", "reshaping_sequence": range(10**5, 0, -1)}, "SEQUENCE_LENGTH"),
        (
            PRODUCT | {"xs": range(1000), "ys": range(9), "strategy": "reshape", "reshaping_sequence": LONG_SEQUENCE},
            "PRECOMPUTE",
        ),
        (UNSUPPORTED | {"monomials": [[10**6, 0], [0, 10**6]]}, "BOX"),
        (UNSUPPORTED | {"monomials": [[10**30, 0]]}, "BOX"),
        (CURVE | {"field": P61}, "POINTS"),
        (MODULAR | {"field": "2^1024", "A": np.ones(2**17, np.uint8)}, "PRECOMPUTE_SECONDS"),
        (
            MODULAR | {"field": "2^1024", "M": np.full(2**17, 3), "monomials": [[5000, 5000]], "strategy": "reshape"},
            "PRECOMPUTE",
        ),
        (CURVE | {"field": P61, "length": 2**40}, "POINTS"),
        (CURVE | {"equation": "y^1000000 = x^1000001"}, "BOX"),
        (
            REED_MULLER | {"field": 2003, "degree": 100, "strategy": "reshape", "interpolation_y_degree": 10**6},
            "PRECOMPUTE",
        ),
        (CURVE | {"field": BLS, "equation": "y^1000 = x^1001 + 1", "length": 10**6}, "PRECOMPUTE_SECONDS"),
    ],
)
def test_limits_refuse_before_memory_is_taken(body, setting):
    resolve(POINTS | {"field": body["field"], "points": [[0, 0]]})  # the field's tables are not the request's
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match=f"limit of .*PLANECODE_MAX_{setting}"):
            resolve(body)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_millions_of_points_are_within_the_defaults():
    assert resolve(REED_MULLER | {"field": 1021, "degree": 500, "systematic": True}).length == 1021**2
    assert resolve(REED_MULLER | {"field": 2048, "degree": 1000}).length == 2**22
    assert resolve(REED_MULLER | {"field": 1021, "degree": 500, "interpolation_y_degree": 1020}).length == 1021**2
    assert resolve(HERMITIAN | {"field": "2^12", "interpolation_y_degree": 600}).length == 2**18
    assert resolve(HERMITIAN | {"field": "2^14", "pole_order": 2**20}).length == 2**21


def test_the_estimate_sees_one_long_fibre_in_each_direction():
    points = np.random.default_rng(0).integers(P31, size=(30_000, 2))
    body = POINTS | {"field": P31, "points": points, "x_degree": 170, "y_degree": 170, "strategy": "reshape"}
    scattered = resolve(body).estimate.seconds
    points[:15_000, 0] = points[15_000:, 1] = 1
    assert resolve(body).estimate.seconds > 5 * scattered


def test_auto_builds_no_table_that_takes_half_a_minute_to_load(costs_of_each_path):
    body = {"kind": "modular", "field": 4, "M": [1] * 9001, "A": [2] * 9000, "x_degree": 0, "y_degree": 8999}
    assert resolve(body).estimate.seconds < 2 * resolve(body | {"strategy": "reshape"}).estimate.seconds


@pytest.mark.parametrize("length", [4, 5, 7, 20_000])
def test_a_long_A_is_reduced(length):
    rng = random.Random(length)
    M, A = ([rng.randrange(1, P31) for _ in range(count)] for count in (4, length))
    remainder = flint.nmod_poly(A, P31) % flint.nmod_poly(M, P31)
    assert resolve(MODULAR | {"field": P31, "M": M, "A": A}).body()["A"] == [int(c) for c in remainder.coeffs()]


def test_fuzzed_bodies_are_resolved_or_refused():
    values = [None, True, 0, 1, 2, 3, -1, 2**70, 1.5, float("nan"), "", "2", "y - x", "shear", {}, {"order": 4}]
    values += [[], [[]], [0], [2, 1], [[0, 1]], [[0, 1], [1]], [[1, 2**70]], [None], [[[1]]], np.array(1), np.eye(2)]
    names = sorted({name for body in BODIES for name in body})
    rng, resolved = random.Random(0), 0
    for _ in range(4000):
        body = rng.choice(BODIES)
        body = body | {rng.choice(rng.choice([names, list(body), list(OPTIONS)])): rng.choice(values)}
        try:
            registration = resolve(body)
        except (InputError, LimitError):
            continue
        assert resolve(registration.body()).id == registration.id
        resolved += 1
    assert resolved > 100
