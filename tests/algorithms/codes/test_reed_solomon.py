import itertools

import numpy as np
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import InputError, LimitError, RecoveryError
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.codes.reference import BLS, HARD_TO_FACTOR, P31, P64, Slow, build, messages
from tests.algorithms.decoders.reed_solomon.words import damaged, plain_codewords, random_code

BABYBEAR = 2013265921


def body(field, dimension, **members):
    return {"kind": "reed-solomon", "field": field, "dimension": dimension, **members}


@pytest.mark.parametrize("order", [2, 13, 256, 243, 2**16, P31, P64, 2**70, 3**11, BLS])
def test_words_are_plain_evaluations_under_every_strategy(order):
    field, rng = make_field(order), np.random.default_rng(0)
    n, slow = min(order, 13), Slow(field)
    (xs, multipliers), k = random_code(field, n, rng), n // 2
    for members, points, scales in (
        ({"length": n}, range(n), [1] * n),
        ({"xs": xs, "multipliers": multipliers}, xs, multipliers),
    ):
        systematic = build(body(order, k, systematic=True, **members))
        message = messages(systematic, 1)
        values = slow.encode([(i, 0) for i in range(k)], [(x, 0) for x in points], message[0])
        word = field.array([[slow.dot([v], [value]) for v, value in zip(scales, values, strict=True)]])
        for strategy in ("auto", "direct", "fibre"):
            assert (build(body(order, k, strategy=strategy, **members)).encode(message) == word).all()
        assert (systematic.encode(word[:, :k]) == word).all()
        assert systematic.points().tolist() == [[x] for x in points]


@pytest.mark.parametrize(
    ("order", "n", "k", "root", "generator"),
    [
        (16, 15, 9, 1, 2),
        (16, 5, 2, 7, 8),
        (27, 11, 4, 0, 9),
        (31, 2, 1, 3, 30),
        (P31, 20, 7, 10**9, 7),
        (BLS, 9, 5, 2**200, 2**99),
    ],
)
@pytest.mark.parametrize("systematic", [False, True])
def test_cyclic_words_vanish_at_consecutive_powers_of_the_generator(order, n, k, root, generator, systematic):
    code = build(body(order, k, length=n, first_root=root, generator=generator, systematic=systematic))
    slow, word = Slow(code.field), code.encode(messages(code, 1))[0]
    roots = [(slow.integer(slow(generator) ** (root + j)), 0) for j in range(n - k)]
    assert word.any() and not any(slow.encode([(n - 1 - i, 0) for i in range(n)], roots, word))
    assert resolve(code.registration.body()).id == code.registration.id


@pytest.mark.parametrize(
    ("order", "full", "n", "k", "root"), [(256, 255, 255, 223, 1), (256, 51, 40, 30, 0), (31, 30, 12, 5, 4)]
)
def test_cyclic_systematic_words_are_those_of_galois(order, full, n, k, root):
    galois = pytest.importorskip("galois")
    field = galois.GF(order, compile="python-calculate")
    theirs = galois.ReedSolomon(full, full - n + k, field=field, c=root)
    generator = None if full == order - 1 else int(theirs.alpha)
    code = build(body(order, k, length=n, first_root=root, generator=generator, systematic=True))
    message = messages(code, 1)
    assert code.encode(message).tolist() == theirs.encode(field(message.tolist())).tolist()


def test_the_example_of_the_qr_standard():
    code = build(body(256, 16, length=26, first_root=0, systematic=True))
    word = bytes.fromhex("10200c566180ec11ec11ec11ec11ec11" + "a524d4c1ed36c7872c55")
    assert code.encode(np.frombuffer(word, np.uint8)[None, :16]).tobytes() == word


@pytest.mark.parametrize(
    "members",
    [
        body(8, 3, length=8),
        body(7, 2, length=5, first_root=2),
        body(4, 3, xs=[3, 0, 2], multipliers=[2, 3, 1]),
        body(9, 1, length=9),
    ],
)
@pytest.mark.parametrize("systematic", [False, True])
def test_distance_and_decoding_agree_with_a_search_of_all_codewords(members, systematic):
    code, rng = build(members | {"systematic": systematic}), np.random.default_rng(0)
    field, distance = code.field, code.describe()["designed_distance"]
    everything = field.array([*itertools.product(range(field.order), repeat=code.message_length)])
    codewords = code.encode(everything)
    assert np.count_nonzero(codewords[1:], axis=1).min() == distance
    words, erased = damaged(
        field, rng.choice(codewords, 400), *rng.integers(distance + 1, size=(2, 400)) // [[1], [2]], rng
    )
    differences = (words[:, None] != codewords) & ~erased[:, None]
    nearest = differences.sum(axis=2).argmin(axis=1)
    errors = differences[np.arange(400), nearest]
    ok = 2 * errors.sum(axis=1) + erased.sum(axis=1) < distance
    found = code.decode(words, erased)
    assert ok.any() and not ok.all() and (found.ok == ok).all()
    assert (found.messages == everything[nearest] * ok[:, None]).all() and (found.errors == errors & ok[:, None]).all()


@pytest.mark.parametrize(
    "members",
    [
        body(4096, 1100, length=2500, first_root=5),
        body(2**16, 1100, length=2300),
        body(BABYBEAR, 1500, xs={"roots_of_unity": 4096, "bit_reversed": True, "shift": 31}),
        body(P64, 1100, length=2400),
        body(P31, 1100, xs=[pow(i, 5, P31) for i in range(2300)], multipliers=range(1, 2301)),
    ],
    ids=["cyclic", "first elements", "roots of unity", "first integers", "scattered"],
)
@pytest.mark.parametrize("systematic", [False, True])
def test_long_codes_are_encoded_recovered_and_decoded_with_no_dense_solve(members, systematic):
    code, rng = build(members | {"systematic": systematic}, max_solve_dimension=1), np.random.default_rng(0)
    field, problem, redundancy = code.field, code.registration.family.problem, code.length - code.message_length
    coefficients, scales = messages(code, 2), field.ones(1) if problem.multipliers is None else problem.multipliers
    words = plain_codewords(field, problem.axes[0], scales, coefficients)
    sent = words[:, : code.message_length] if systematic else coefficients
    assert (code.encode(sent) == words).all()
    assert (code.encode(np.tile(sent, (9, 1))) == np.tile(words, (9, 1))).all()  # a batch may take another way
    assert (code.recover(*damaged(field, words, [redundancy, 3], 0, rng)) == sent).all()
    shares, erasures = [], np.array([0, 101])
    found = code.decode(*damaged(field, words, erasures, (redundancy - erasures) // 2, rng), progress=shares.append)
    assert found.ok.all() and (found.messages == sent).all()
    assert shares == sorted(shares) and any(0 < share < 1 for share in shares)
    assert not code.decode(damaged(field, words, 0, redundancy // 2 + 1, rng)[0]).ok.any()


@pytest.mark.parametrize(
    "members", [body(256, 223, length=255, first_root=1), body(P31, 9, length=41), body(BLS, 3, length=11)]
)
def test_errors_that_lead_towards_the_nearest_other_codeword_are_corrected(members):
    code = build(members | {"systematic": True})
    lightest = code.generator_matrix()[:1]
    support = np.flatnonzero(lightest[0])
    words = code.field.zeros((2, code.length))
    for word, count in zip(words, (len(support) // 2, len(support) // 2 + 1), strict=True):
        word[support[:count]] = lightest[0, support[:count]]
    found = code.decode(words)
    assert found.ok.all() and not found.messages[0].any() and (code.encode(found.messages[1:]) == lightest).all()


@pytest.mark.parametrize(
    ("erasures", "errors", "cause"), [(8, 0, "more than one"), (11, 0, "more than one"), (6, 1, "no codeword")]
)
def test_recovery_says_why_it_fails(erasures, errors, cause):
    code = build(body(11, 4, length=11))
    with pytest.raises(RecoveryError, match=cause):
        code.recover(*damaged(code.field, code.encode(messages(code, 1)), erasures, errors, np.random.default_rng(0)))


@pytest.mark.parametrize(("order", "systematic"), [(256, True), (P31, False)])
def test_a_batch_is_recovered_though_each_word_has_its_own_pattern(order, systematic):
    code, rng = build(body(order, 12, length=40, systematic=systematic)), np.random.default_rng(0)
    sent = messages(code, 20_000 if systematic else 50)
    words, erased = damaged(code.field, code.encode(sent), rng.integers(8, 29, size=len(sent)), 0, rng)
    assert (code.recover(words, erased) == sent).all()
    erased[40, :29] = True
    with pytest.raises(RecoveryError, match=r"40.*more than one"):
        code.recover(words, erased)
    words[30], erased[30] = damaged(code.field, code.encode(sent[30:31]), 5, 1, rng)
    with pytest.raises(RecoveryError, match=r"30.*no codeword"):
        code.recover(words, erased)


@pytest.mark.parametrize("clean", [[], [1], range(0, 5000, 2)], ids=["none", "one outside the sample", "half"])
def test_words_without_errors_are_decoded_among_many_with_some(clean):
    code, rng = build(body(256, 223, length=255, first_root=1, systematic=True)), np.random.default_rng(0)
    sent, errors = messages(code, 5000), rng.integers(1, 18, size=5000)
    errors[list(clean)] = 0
    codewords = code.encode(sent)
    words, _ = damaged(code.field, codewords, 0, errors, rng)
    found, ok = code.decode(words), errors[:, None] <= 16
    assert (found.ok == ok[:, 0]).all() and (found.messages == sent * ok).all()
    assert (found.errors == (words != codewords) & ok).all()


def test_one_encoder_has_one_id():
    cyclic = build(body(16, 3, length=9, first_root=4)).registration.family.problem
    groups = [
        [{"length": 9}, {"xs": range(9)}, {"length": 9, "multipliers": [1] * 9}],
        [{"length": 9, "multipliers": [2] * 9}, {"xs": range(9), "multipliers": [2] * 9}],
        [
            {"length": 9, "first_root": 4},
            {"length": 9, "first_root": 19, "generator": 2},
            {"xs": cyclic.axes[0], "multipliers": cyclic.multipliers},
        ],
        [
            {"length": 5, "first_root": 1, "generator": 8},
            {"length": 5, "first_root": 6, "generator": 8},
            {"xs": [15, 10, 12, 8, 1]},
        ],
        [{"xs": cyclic.axes[0]}],
    ]
    ids = [{resolve(body(16, 3, **members)).id for members in group} for group in groups]
    assert [*map(len, ids)] == [1] * len(groups) and len(set.union(*ids)) == len(groups)


@pytest.mark.parametrize(
    ("members", "error", "cause"),
    [
        (body(16, 3), InputError, "needs length or xs"),
        (body(16, 3, length=17), InputError, "length is 17"),
        (body(16, 3, length=16, first_root=0), InputError, "length is 16, but must be at most q - 1"),
        (body(16, 9, length=8), InputError, "dimension is 9"),
        (body(16, 1, xs=[1, 2, 1]), InputError, r"xs\[2\] is 1, repeated"),
        (body(16, 1, length=2, multipliers=[1]), InputError, "multipliers has 1 entries"),
        (body(16, 1, length=2, multipliers=[1, 0]), InputError, r"multipliers\[1\] is 0"),
        (body(16, 1, xs=[1, 2], first_root=1), InputError, "first_root and xs"),
        (body(16, 1, length=2, multipliers=[1, 2], first_root=1), InputError, "first_root and multipliers"),
        (body(16, 1, length=2, generator=2), InputError, "without first_root"),
        (body(16, 3, length=8, first_root=1, generator=6), InputError, "of order 3"),
        (body(16, 3, length=8, first_root=1, generator=0), InputError, "no order"),
        (body(BLS, 1, length=3, first_root=1, generator=-1), InputError, "of order 2"),
        (body(HARD_TO_FACTOR, 1, length=3, first_root=1), InputError, "give generator"),
        (body(16, 3, length=8, strategy="reshape"), InputError, "auto, direct, fibre"),
        (body(BLS, 3, length=10**30, first_root=1), LimitError, "MAX_POINTS"),
        (body(P64, 2**23, length=2**23), LimitError, "MAX_MONOMIALS"),
        (body(P64, 2**19, length=2**20, strategy="direct"), LimitError, "MAX_PRECOMPUTE"),
    ],
)
def test_refusals_name_their_cause(members, error, cause):
    with pytest.raises(error, match=cause):
        resolve(members)
