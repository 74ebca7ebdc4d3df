"""Steps against brute force on small codes, and the ways through a parent against the way by a matrix."""

from itertools import product

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.codes import curves
from planecode.algorithms.codes.derived import family
from planecode.algorithms.codes.derived.codes import PatchedCode
from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.subfields import embedding
from planecode.algorithms.notation.fields import make_field
from planecode.storage.format import pack, unpack


def made(body, **more):
    """Through the stored form, as a service would load it."""
    registration = resolve(body | more)
    stored = unpack(pack({"body": registration.stored_body(), "code": prepare(registration).state()}))
    assert resolve(registration.body()).id == registration.id
    return PreparedCode.from_state(restore(stored["body"]), stored["code"])


def all_words(field, length):
    return field.array(list(product(range(field.order), repeat=length)))


def span(field, rows):
    words = field.zeros((1, rows.shape[1]))
    for row in rows:
        if not (words == row).all(axis=1).any():
            multiples = field.mul(field.array(np.arange(field.order))[:, None], row)
            words = field.add(words[:, None], multiples).reshape(-1, len(row))
    return words


def by_definition(field, words, step):
    """The field and all the words after a step, from all those before it."""
    name, value = (step, None) if isinstance(step, str) else next(iter(step.items()))
    if name == "puncture":
        return field, np.unique(np.delete(words, value, axis=1), axis=0)
    if name == "shorten":
        return field, np.delete(words[~words[:, value].any(axis=1)], value, axis=1)
    if name == "extend":
        return field, np.hstack([words, field.neg(field.matmul(words, field.ones((words.shape[1], 1))))])
    if name == "subfield":
        small = make_field(value)
        images = embedding(small, field).embed(small.array(np.arange(value))).tolist()
        inside = [[images.index(c) for c in word] for word in words.tolist() if set(word) <= set(images)]
        return small, small.array(inside)
    rows = echelon(field, words)
    if name == "dual":
        every = all_words(field, words.shape[1])
        return field, every[~field.matmul(every, rows.T).any(axis=1)]
    return field, span(field, field.mul(rows[:, None], rows).reshape(-1, rows.shape[1]))


def echelon(field, words):
    """The words that are a unit vector on the positions where a word can begin."""
    words = words[words.any(axis=1)]
    pivots = np.unique((words != 0).argmax(axis=1))
    return np.array([words[(words[:, pivots] == unit).all(axis=1)][0] for unit in np.eye(len(pivots), dtype=int)])


def random_step(rng, field, length, names):
    name = str(rng.choice(names))
    if name in ("puncture", "shorten"):
        return {name: rng.permutation(length)[: rng.integers(1, max(2, length // 2))].tolist()}
    if name == "subfield":
        degrees = [d for d in range(1, field.degree + 1) if field.degree % d == 0]
        return {name: field.characteristic ** int(rng.choice(degrees[:2]))}
    return name


def assert_mends(code, rng):
    """Errors and erasures that use the whole distance, and erasures alone."""
    field = code.field
    d = code.describe()["designed_distance"]
    erasures = np.unique([0, 1, 2, d // 2, d - 2, d - 1]).clip(0, d - 1).repeat(3)
    messages = field.random((len(erasures), code.message_length), rng)
    words = code.encode(messages)
    erased = np.zeros(words.shape, bool)
    for row, count in enumerate(erasures):
        erased[row, rng.permutation(code.length)[:count]] = True
    words[erased] = field.random(int(erased.sum()), rng)
    assert (code.recover(words[::3], erased[::3]) == messages[::3]).all()
    assert (code.recover(words[-1:], erased[-1:]) == messages[-1:]).all()
    for row, count in enumerate(erasures):
        wrong = rng.permutation(np.flatnonzero(~erased[row]))[: (d - 1 - count) // 2]
        words[row, wrong] = field.add(words[row, wrong], field.ones(1))
    for rows in (slice(None), slice(4, 5)):
        decoded = code.decode(words[rows], erased[rows])
        assert decoded.ok.all()
        assert (decoded.messages == messages[rows]).all()


def random_matrix(q, *shape):
    return np.random.default_rng(q).integers(q, size=shape).tolist()


SMALL = [
    {"kind": "linear", "field": 2, "generator_matrix": random_matrix(2, 5, 10) * 2},
    {"kind": "linear", "field": 3, "parity_check_matrix": random_matrix(3, 3, 7)},
    {"kind": "linear", "field": 4, "generator_matrix": random_matrix(4, 4, 6)},
    {"kind": "linear", "field": 2, "generator_polynomial": "x^4 + x^3 + x", "length": 9},
    {"kind": "reed-solomon", "field": 5, "xs": [3, 0, 1, 4, 2], "multipliers": [1, 2, 3, 4, 2], "dimension": 2},
    {"kind": "reed-solomon", "field": 9, "length": 4, "dimension": 3, "first_root": 1},
    {"kind": "reed-solomon", "field": {"order": 16, "modulus": 0x19}, "length": 4, "dimension": 3},
    {"kind": "reed-muller", "field": 2, "degree": 1, "variables": 3},
    {"kind": "reed-muller", "field": 3, "degree": 2},
    {"kind": "hermitian", "field": 4, "dimension": 4},
    {"kind": "points", "field": 3, "points": random_matrix(3, 7, 2), "x_degree": 3, "y_degree": 1},
]


@pytest.mark.parametrize("body", SMALL, ids=lambda body: body["kind"])
def test_steps_give_what_their_definitions_say(body):
    rng = np.random.default_rng(1)
    base = made(body)
    first_words = span(base.field, base.generator_matrix())
    names = ["puncture", "shorten", "extend", "subfield", "dual", "square"]
    for first in names:
        field = base.field
        words = first_words
        steps = []
        while len(steps) < 2 and (not steps or field.order ** words.shape[1] <= 2**15):
            steps.append(random_step(rng, field, words.shape[1], names if steps else [first]))
            field, words = by_definition(field, words, steps[-1])
            if not words.any():
                with pytest.raises(InputError, match="only the zero word"):
                    resolve(body | {"derive": steps})
                break
            code = made(body, derive=steps)
            assert code.field.order == field.order
            assert np.array_equal(code.generator_matrix(), echelon(field, words)), steps
            weights = np.count_nonzero(words, axis=1)
            assert code.describe()["designed_distance"] == weights[weights > 0].min(), steps
            assert code.registration.message_length in (None, code.message_length), steps
            assert_mends(code, rng)


LARGER = [
    ({"kind": "hermitian", "field": 16, "pole_order": 35}, 29),
    ({"kind": "reed-muller", "field": 2, "degree": 2, "variables": 7}, 32),
    ({"kind": "bch", "field": 2, "length": 127, "designed_distance": 15}, 15),
    ({"kind": "product", "field": 13, "xs": range(8), "ys": range(7), "x_degree": 3, "y_degree": 2}, 25),
    ({"kind": "reed-solomon", "field": 2**61 - 1, "length": 30, "dimension": 12, "derive": ["extend"]}, 19),
    ({"kind": "reed-solomon", "field": 2**89 - 1, "length": 20, "dimension": 8, "derive": ["extend"]}, 13),
]


@pytest.mark.parametrize(
    ("body", "distance"), LARGER, ids=lambda value: value["kind"] if isinstance(value, dict) else ""
)
def test_a_parent_encodes_as_a_matrix_does_and_decodes(body, distance, monkeypatch):
    rng = np.random.default_rng(2)
    base = made(body)
    last = base.length - 1
    for steps, change in [
        ([{"puncture": [0, 2, last]}, "extend"], -3),
        ([{"shorten": [1, last - 3, last]}, {"puncture": [3]}], -1),
        (["extend", {"shorten": [last + 1]}, {"puncture": []}], 0),
    ]:
        expected = distance + change
        if base.field.order == 2 and "extend" in steps:
            expected += expected % 2
        derive = [*body.get("derive", []), *steps]
        by_matrix = made(body, derive=derive)
        with monkeypatch.context() as patch:
            patch.setattr(family, "_takes_matrix", lambda *_: False)
            patched = made(body, derive=derive)
        assert isinstance(patched.code, PatchedCode)
        assert not isinstance(by_matrix.code, PatchedCode)
        assert np.array_equal(patched.generator_matrix(), by_matrix.generator_matrix())
        for code in (patched, by_matrix):
            assert code.describe()["designed_distance"] == code.registration.describe()["designed_distance"] == expected
            assert_mends(code, rng)


@pytest.mark.parametrize("name", ["puncture", "shorten"])
@pytest.mark.parametrize("positions", [range(64), range(64, 128), range(5, 128, 2), range(120, 128), range(0, 128, 3)])
def test_dependent_positions_through_a_parent(name, positions, monkeypatch):
    body = {"kind": "reed-muller", "field": 2, "degree": 3, "variables": 7, "derive": [{name: positions}]}
    expected = made(body).generator_matrix()
    monkeypatch.setattr(family, "_takes_matrix", lambda *_: False)
    assert np.array_equal(made(body).generator_matrix(), expected)


@pytest.mark.parametrize(
    ("body", "step", "distance"),
    [
        ({"kind": "reed-solomon", "field": 257, "length": 40, "dimension": 15}, "dual", 16),
        (
            {"kind": "reed-solomon", "field": 256, "length": 40, "dimension": 15, "first_root": 0},
            {"shorten": [0, 30]},
            26,
        ),
        ({"kind": "reed-solomon", "field": 81, "length": 40, "dimension": 15}, {"puncture": [0, 30]}, 24),
        ({"kind": "reed-solomon", "field": 256, "length": 40, "dimension": 15}, "square", None),
        ({"kind": "reed-solomon", "field": 81, "length": 81, "dimension": 69}, {"subfield": 9}, 13),
        ({"kind": "hermitian", "field": 9, "pole_order": 15}, "dual", 11),
        ({"kind": "hermitian", "field": 16, "pole_order": 9}, "dual", 3),
        ({"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 14}, "dual", None),
        ({"kind": "reed-muller", "field": 7, "degree": 4}, "dual", 6),
        ({"kind": "bch", "field": 2, "length": 127, "designed_distance": 15}, "dual", None),
    ],
)
def test_a_family_agrees_with_its_matrix(body, step, distance):
    code = made(body, derive=[step])
    plain = {"kind": "linear", "field": body["field"], "generator_matrix": made(body).generator_matrix()}
    assert np.array_equal(code.generator_matrix(), made(plain, derive=[step]).generator_matrix())
    assert code.describe()["designed_distance"] == distance
    if distance:
        assert_mends(code, np.random.default_rng(3))
    with pytest.raises(InputError, match="no points"):
        code.points()


def test_a_last_symbol_recovers_what_the_parent_cannot():
    body = {"kind": "reed-solomon", "field": 257, "length": 20, "dimension": 10}
    code = made(body, derive=["extend"])
    message = code.field.random((1, 10), np.random.default_rng(4))
    assert (code.recover(code.encode(message), np.arange(21)[None] < 11) == message).all()
    with pytest.raises(RecoveryError, match="more than one"):
        code.recover(code.encode(message), np.arange(21)[None] < 12)


def test_a_length_that_only_the_job_finds(monkeypatch):
    monkeypatch.setattr(curves, "_QUICK_SECONDS", 0)
    body = {"kind": "curve", "field": 257, "equation": "y^2 = x^3 + 7", "length": 30, "dimension": 8}
    code = made(body, derive=[{"puncture": [29]}, "extend"])
    assert (code.registration.length, code.length, code.describe()["designed_distance"]) == (None, 30, 21)
    assert_mends(code, np.random.default_rng(5))
    with pytest.raises(InputError, match="position 30"):
        prepare(resolve(body | {"derive": [{"puncture": [30]}]}))


RS = {"kind": "reed-solomon", "field": 16, "length": 10, "dimension": 4}


def test_ids():
    def id_of(**members):
        return resolve(RS | members).id

    assert id_of(derive=[]) == id_of()
    assert id_of(derive=[{"shorten": [2, 1]}], systematic=True) == id_of(derive=[{"shorten": np.array([1, 2])}])
    assert id_of(derive=[{"subfield": "2^2"}]) == id_of(derive=[{"subfield": 4}])
    assert id_of(derive=["dual"], exact_distance=True) != id_of(derive=["dual"]) != id_of(derive=["extend"])


@pytest.mark.parametrize(
    ("derive", "cause"),
    [
        ("dual", "must be a list of steps"),
        (["twist"], r"derive\[0\] is .*twist"),
        ([{"dual": []}], "must be one of"),
        ([{"puncture": 3}], "list of positions"),
        ([{"puncture": [-1]}], "position -1"),
        ([{"puncture": [0]}, {"shorten": [9]}], r"derive\[1\].shorten has position 9, .* 0 to 8"),
        ([{"shorten": [3, 1, 3]}], "position 3 twice"),
        ([{"subfield": 8}], "subfield is 8, .* 2, 4, 16"),
        ([{"shorten": [0, 1, 2, 3]}], "only the zero word"),
        ([{"puncture": range(10)}], "only the zero word"),
        (["dual"] * 65, "at most 64"),
    ],
)
def test_refusals(derive, cause):
    with pytest.raises(InputError, match=cause):
        resolve(RS | {"derive": derive})


@pytest.mark.parametrize("steps", [["square"], [{"puncture": [0]}, "dual"]])
def test_many_patterns_are_recovered_without_a_designed_distance(steps):
    code = made({"kind": "reed-solomon", "field": 256, "length": 20, "dimension": 6}, derive=steps)
    assert code.describe()["designed_distance"] is None
    messages = code.field.random((6, code.message_length), np.random.default_rng(0))
    erased = np.eye(6, code.length, dtype=bool)
    assert (code.recover(code.encode(messages) ^ erased, erased) == messages).all()


def test_the_square_of_a_long_reed_solomon_code_has_its_true_distance_without_a_search():
    code = made(
        {"kind": "reed-solomon", "field": 256, "length": 200, "dimension": 50}, derive=["square"], exact_distance=True
    )
    assert code.describe()["designed_distance"] == 200 - 99 + 1
    assert_mends(code, np.random.default_rng(0))


@pytest.mark.parametrize("step", [{"shorten": [0]}, {"puncture": [0]}, "extend"])
def test_beyond_takes_a_word_with_more_erasures_than_the_distance(step):
    code = made({"kind": "linear", "field": 4, "generator_matrix": random_matrix(4, 3, 9)}, derive=[step])
    words = code.field.random((1, code.length), np.random.default_rng(0))
    for count in range(code.describe()["designed_distance"], code.length + 1):
        erased = np.arange(code.length)[None] < count
        messages, ok, errors = code.decode(words, erased, beyond=True)
        assert not ok[0] or np.array_equal(errors, (code.encode(messages) != words) & ~erased)
