import gc

import numpy as np
import pytest

from planecode.algorithms.completions import elimination as by_elimination
from planecode.algorithms.completions import planner
from planecode.algorithms.completions.elimination import AllCoefficients, patch_offer
from planecode.algorithms.completions.planner import SolverCache
from planecode.algorithms.completions.staircase_solvers import StaircaseSolver
from planecode.algorithms.completions.staircases import first_staircase, surviving_staircases
from planecode.algorithms.errors import InputError, LimitError, RecoveryError
from planecode.algorithms.linear import elimination
from tests.algorithms.codes.examples import DEFICIENT, FULL_RANK, STRUCTURED
from tests.algorithms.codes.reference import BLS, P31, Slow, build, messages


def pattern(code, count, rng):
    return rng.permutation(code.length) < count


def spoil(code, words, row, place):
    words = words.copy()
    words[row, place] = (int(words[row, place]) + 1) % code.field.order
    return words


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("name", FULL_RANK)
def test_recovery_succeeds_exactly_when_the_survivors_have_full_rank(name, systematic):
    code, rng = build(FULL_RANK[name] | {"systematic": systematic}), np.random.default_rng(1)
    n, k, sent = code.length, code.message_length, messages(code, 2)
    words, columns = code.encode(sent), code.generator_matrix().T
    for count in (0, min(1, n - k), (n - k) // 2, n - k, n - k, n - k + 1, n):
        erased = pattern(code, count, rng)
        received = np.where(erased, code.field.random(words.shape, rng), words)
        if len(Slow(code.field).independent(columns[~erased])) == k:
            assert (code.recover(received, np.stack([erased] * 2)) == sent).all()
            assert (code.recoverer(np.flatnonzero(erased))(received) == sent).all()
        else:
            with pytest.raises(RecoveryError, match=r"words\[0\]: .*more than one message"):
                code.recover(received, np.stack([erased] * 2))
            with pytest.raises(InputError, match="more than one message"):
                code.recoverer(np.flatnonzero(erased))


@pytest.mark.parametrize("name", FULL_RANK)
def test_every_method_gives_the_message(name):
    code, rng = build(FULL_RANK[name]), np.random.default_rng(2)
    linear, sent = code.code, messages(code, 3)
    words, columns, problem = code.encode(sent), code.generator_matrix().T, linear.problem
    base = AllCoefficients(linear).offer(np.zeros(code.length, bool)).build()
    bases = [base, StaircaseSolver(first_staircase(problem))] if name in STRUCTURED else [base]
    for count in (1, code.length // 5, code.length // 2):
        erased = pattern(code, count, rng)
        survivors, received = np.flatnonzero(~erased), np.where(erased, code.field.ones(()), words)
        is_unique = len(Slow(code.field).independent(columns[survivors])) == code.message_length
        offers = [patch_offer(linear, base.positions, lambda base=base: base, linear.encode, erased) for base in bases]
        for offer in filter(None, offers + [method.offer(erased) for method in code.encoding.completer.methods]):
            solver = offer.build()
            found = solver(received[:, solver.positions])
            assert solver.is_unique == is_unique
            assert (code.encode(found) == words)[:, survivors].all() and (not is_unique or (found == sent).all())


@pytest.mark.parametrize("name", STRUCTURED)
def test_staircases_with_short_fibres(name):
    code, rng = build(STRUCTURED[name]), np.random.default_rng(3)
    problem, sent = code.registration.family.problem, messages(code, 2)
    first = first_staircase(problem)
    found = surviving_staircases(problem, rng.permutation(first.positions))
    assert found
    for staircase in (first, *found):
        assert (StaircaseSolver(staircase)(code.encode(sent)[:, staircase.positions]) == sent).all()


@pytest.mark.parametrize("name", ["reed-muller", "product", "hermitian", "hermitian-odd", "points", "modular"])
def test_any_one_wrong_symbol_is_noticed(name):
    code = build(FULL_RANK[name])
    words = code.encode(messages(code, 3))
    erased = np.zeros(words.shape, bool)
    erased[2, 0] = True
    for place in range(1, code.length):
        for row, pattern in ((1, None), (2, erased)):
            with pytest.raises(RecoveryError, match=rf"words\[{row}\]: no codeword fits") as error:
                code.recover(spoil(code, words, row, place), pattern)
            assert error.value.word == row


def test_a_word_that_nothing_fits_is_not_called_ambiguous():
    code = build({"kind": "reed-muller", "field": 7, "degree": 2})
    words, erased = code.encode(messages(code, 1)), np.arange(49)[None] >= 5
    with pytest.raises(RecoveryError, match="more than one"):
        code.recover(words, erased)
    with pytest.raises(RecoveryError, match="no codeword"):
        code.recover(spoil(code, words, 0, 4), erased)


@pytest.mark.parametrize("name", DEFICIENT)
def test_an_encoder_of_low_rank_recovers_nothing(name):
    code = build(DEFICIENT[name])
    with pytest.raises(RecoveryError, match="more than one message"):
        code.recover(code.encode(messages(code, 1)))


def test_words_with_one_pattern_share_one_solve(monkeypatch):
    code, rng, solves = build(FULL_RANK["modular"] | {"strategy": "direct"}), np.random.default_rng(4), []
    eliminate = by_elimination.eliminate
    monkeypatch.setattr(by_elimination, "eliminate", lambda *arguments: solves.append(1) or eliminate(*arguments))
    sent, erased = messages(code, 9), np.stack([pattern(code, 4, rng) for _ in range(3)] * 3)
    for _ in range(2):
        assert (code.recover(code.encode(sent), erased) == sent).all()
    assert len(solves) == 3


def test_a_batch_in_several_chunks(monkeypatch):
    monkeypatch.setattr(elimination, "_CHUNK_SYMBOLS", 130)
    code = build(FULL_RANK["hermitian"] | {"systematic": True})
    sent, G = messages(code, 7), code.generator_matrix()
    words = code.encode(sent)
    assert (words == code.field.matmul(sent, G)).all() and (code.recoverer([0, 5])(words) == sent).all()
    with pytest.raises(RecoveryError, match=r"words\[5\]"):
        code.recover(spoil(code, words, 5, 63))


def test_one_independent_place_among_thousands_is_found():
    points = [[t, 0] for t in range(5000)] + [[7, 1]]
    code = build({"kind": "points", "field": P31, "points": points, "monomials": [[0, 1], [1, 0], [0, 0], [3, 0]]})
    sent = messages(code, 1)
    assert code.information_set().tolist() == [0, 1, 2, 5000]
    assert (code.recover(code.encode(sent), np.arange(5001)[None] < 3) == sent).all()


@pytest.mark.parametrize(
    ("body", "erasures"),
    [
        ({"kind": "reed-muller", "field": 64, "degree": 31}, 1500),
        ({"kind": "hermitian", "field": 256, "dimension": 2048}, 60),
        ({"kind": "hermitian", "field": 49, "dimension": 170}, 40),
        ({"kind": "product", "field": BLS, "xs": range(24), "ys": range(24), "x_degree": 11, "y_degree": 11}, 200),
    ],
)
def test_structured_codes_recover_far_past_the_dense_limit(body, erasures):
    code = build(body, max_solve_dimension=60, max_big_field_solve_dimension=8)
    sent, rng = messages(code, 2), np.random.default_rng(5)
    words = code.encode(sent)
    assert (code.recover(words) == sent).all()
    assert (code.recoverer(np.flatnonzero(pattern(code, erasures, rng)))(words) == sent).all()
    with pytest.raises(RecoveryError, match="more than one"):
        code.recover(words[:1], pattern(code, code.length - code.message_length + 1, rng)[None])


def test_monomials_with_gaps_keep_the_dense_solve_and_its_limit():
    code = build(FULL_RANK["gaps"] | {"monomials": [[200, 0], [0, 100], [1, 1]]}, max_solve_dimension=2)
    with pytest.raises(LimitError, match="SOLVE_DIMENSION"):
        code.recoverer([0])


def test_too_many_costly_patterns_are_refused():
    code, rng = build(FULL_RANK["points"], max_solve_dimension=12), np.random.default_rng(6)
    with pytest.raises(LimitError, match="40 erasure patterns"):
        code.recover(code.encode(messages(code, 40)), np.stack([pattern(code, 9, rng) for _ in range(40)]))


def test_the_cache_drops_what_was_used_longest_ago():
    cache = SolverCache()
    for key in "abc":
        cache.put(key, np.zeros(10**6, np.uint8), 2_500_000, cache)
        cache.get("a")
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_solvers_do_not_outlive_their_encoder(monkeypatch):
    monkeypatch.setattr(planner, "solvers", cache := SolverCache())
    rng = np.random.default_rng(7)
    for _ in range(4):
        code = None
        gc.collect()
        code = build(FULL_RANK["points"])
        code.recover(code.encode(messages(code, 3)), np.stack([pattern(code, 9, rng) for _ in range(3)]))
        assert len(cache._entries) == 3
