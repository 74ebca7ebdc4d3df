from dataclasses import replace

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import InputError, LimitError, RecoveryError
from planecode.algorithms.limits import DEFAULT_LIMITS
from planecode.algorithms.notation.fields import make_field

G = [[1, 0, 1, 1], [0, 1, 1, 0]]


def registered(field=2, **members):
    return resolve({"kind": "linear", "field": field, **members})


@pytest.mark.parametrize("order", [2, 3, 9, 256, 2**16, 2**61 - 1, 2**89 - 1])
def test_both_matrices_give_the_same_code(order):
    field = make_field(order)
    rng = np.random.default_rng(order)
    generator = field.random((30, 70), rng)
    generator[:, 0] = 0
    generator[:, 5] = generator[:, 2]
    messages = field.random((3, 30), rng)
    plain = prepare(registered(order, generator_matrix=generator))
    words = plain.encode(messages)
    assert np.array_equal(words, field.matmul(messages, generator))
    assert np.array_equal(plain.recover(words, np.arange(70)[None] % 9 == 1), messages)

    checks = plain.parity_check_matrix()
    assert checks.shape == (40, 70)
    assert not field.matmul(generator, checks.T).any()
    echelon = prepare(registered(order, parity_check_matrix=np.concatenate([checks[::-1], checks[:2]])))
    systematic = prepare(registered(order, generator_matrix=generator, systematic=True))
    assert echelon.information_set()[:5].tolist() == [1, 2, 3, 4, 6]
    assert np.array_equal(echelon.encode(words[:, echelon.information_set()]), words)
    assert np.array_equal(echelon.generator_matrix(), systematic.generator_matrix())


def test_dependent_rows_encode_but_name_no_single_message():
    code = prepare(registered(generator_matrix=[*G, [1, 1, 0, 1]]))
    word = code.encode(code.field.array([[1, 1, 1]]))
    assert not word.any()
    assert code.describe()["designed_distance"] == 2
    with pytest.raises(RecoveryError, match="more than one"):
        code.recover(word)
    with pytest.raises(InputError, match="rank"):
        code.decode(word)


def test_only_a_small_code_has_its_true_distance_unasked():
    rng = np.random.default_rng(0)
    for rows, is_small in ((24, True), (25, False)):
        members = {"generator_matrix": rng.integers(2, size=(rows, 52))}
        asked = registered(**members, exact_distance=True)
        assert (asked.id == registered(**members).id) == is_small
        distance = prepare(asked).describe()["designed_distance"]
        assert prepare(registered(**members)).describe()["designed_distance"] == (distance if is_small else None)


def test_ids():
    assert registered(generator_matrix=G).id != registered(generator_matrix=np.reshape(G, (1, 8))).id
    assert registered(generator_matrix=G).id != registered(generator_matrix=G, systematic=True).id
    assert registered(parity_check_matrix=G).id == registered(parity_check_matrix=G, systematic=True).id
    ids = [registered(3, generator_polynomial=g, length=4).id for g in ("x + 1", [1, 1, 0], [2, 2])]
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"generator_matrix": [[1, 0, 1], [1, 1]]}, r"generator_matrix\[1\] has 2 entries, but must have 3"),
        ({"generator_matrix": [1, 0, 1]}, "a matrix is a list of rows"),
        ({"generator_matrix": [[]]}, "empty"),
        ({"generator_matrix": [[1, 2]]}, r"\[0\]\[1\] is 2, out of range"),
        ({"generator_matrix": [[0, 0]]}, "only the zero word"),
        ({"generator_matrix": [*G, G[0]], "systematic": True}, "rank is 2"),
        ({"generator_matrix": G, "length": 4}, "both given"),
        ({"parity_check_matrix": [[1, 0], [1, 1]]}, "only the zero word"),
        ({"generator_polynomial": "x^4 + 1", "length": 4}, "only the zero word"),
        ({"generator_polynomial": [0], "length": 4}, "only the zero word"),
        ({"generator_polynomial": "x + 1"}, "length is missing"),
    ],
)
def test_refusals(members, cause):
    with pytest.raises(InputError, match=cause):
        registered(**members)


def test_a_matrix_has_a_limit():
    with pytest.raises(LimitError, match="MAX_MATRIX_ENTRIES"):
        resolve({"kind": "linear", "field": 2, "generator_matrix": G}, replace(DEFAULT_LIMITS, max_matrix_entries=7))
