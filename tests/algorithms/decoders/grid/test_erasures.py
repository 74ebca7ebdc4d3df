import numpy as np
import pytest

from planecode.algorithms.completions.elimination import AllCoefficients
from planecode.algorithms.errors import RecoveryError
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import OnWords
from tests.algorithms.decoders.grid.cases import NO_DENSE_SOLVE, hard_damage, name, prepared, product, reed_muller
from tests.slow_field import BLS

CODES = [
    *(
        reed_muller(q, m, r)
        for q, m, r in [(2, 7, 3), (3, 4, 3), (5, 3, 2), (8, 2, 3), (4, 2, 4), (13, 1, 4), (3, 3, 0)]
    ),
    reed_muller(2, 7, 2, kept=110),
    reed_muller(9, 2, 3, kept=60),
    reed_muller(5, 3, 1, kept=50),
    product(16, 9, 5, 8, 3),
    product(BLS, 5, 3, 6, 3, systematic=True),
]


@pytest.mark.parametrize("body", CODES, ids=name)
def test_fewer_erasures_than_the_distance_take_no_dense_solve(body):
    (code, distance), rng = prepared(body, NO_DENSE_SOLVE), np.random.default_rng(1)
    changes, erased = (rows[3::4] for rows in hard_damage(code, distance, rng))
    messages = code.field.random((len(erased), code.message_length), rng)
    assert (erased.sum(axis=1) == distance - 1).all()
    assert (code.recover(code.field.add(code.encode(messages), changes), erased) == messages).all()


@pytest.mark.parametrize("body", CODES, ids=name)
def test_each_offer_past_the_distance_agrees_with_elimination(body):
    (code, distance), rng = prepared(body), np.random.default_rng(2)
    completer, n, k = code.encoding.completer, code.length, code.message_length
    coefficients = code.field.random((3, k), rng)
    for count in np.linspace(distance - 1, n - k + 1, 12).astype(int):
        erased = rng.permutation(n) < count
        words = np.where(erased, code.field.ones(()), code.code.encode(coefficients))
        is_unique = AllCoefficients(code.code).offer(erased).build().is_unique
        for solver in (offer.build() for method in completer.methods if (offer := method.offer(erased))):
            found = OnWords(solver)(words)
            assert solver.is_unique == is_unique
            assert (code.code.encode(found) == words)[:, ~erased].all()


@pytest.mark.parametrize(("body", "share"), [(product(65537, 64, 32, 64, 32), 0.54), (reed_muller(13, 3, 5), 0.62)])
def test_lines_repair_a_grid_far_past_its_distance(body, share):
    (code, _), rng = prepared(body, NO_DENSE_SOLVE), np.random.default_rng(3)
    messages, erased = code.field.random((3, code.message_length), rng), rng.random(code.length) < share
    words, erased = code.encode(messages), np.tile(erased, (3, 1))
    assert (code.recover(words * ~erased, erased) == messages).all()
    words[1, np.flatnonzero(~erased[0])[-1]] ^= 1
    with pytest.raises(RecoveryError, match=r"words\[1\]: no codeword fits"):
        code.recover(words % code.field.order, erased)


def test_only_what_the_lines_leave_is_solved_for():
    (code, _), rng = prepared(product(257, 40, 20, 40, 20), Limits(max_solve_dimension=12)), np.random.default_rng(4)
    erased, message = rng.random((40, 40)) < 0.3, code.field.random((1, 400), rng)
    erased[:22, :22] = ~np.eye(22, dtype=bool)  # each of these lines lacks one symbol too many
    assert (code.recover(code.encode(message), erased.reshape(1, -1)) == message).all()
    erased[:21, :21] = True
    with pytest.raises(RecoveryError, match="more than one message"):
        code.recover(code.encode(message), erased.reshape(1, -1))
