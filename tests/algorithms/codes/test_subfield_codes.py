from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import bchlib
import numpy as np
import pytest

from planecode import DecodingError, Encoder, InputError
from planecode.algorithms.fields.subfields import embedding
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.arithmetic import total


def damaged(code, words, errors, erasures, rng):
    """With a pattern of its own for each word."""
    ranks = rng.random(words.shape).argsort(axis=1)
    wrong, erased = (erasures <= ranks) & (ranks < erasures + errors), ranks < erasures
    offsets = rng.integers(1, code.order, words.shape) * wrong + rng.integers(code.order, size=words.shape) * erased
    return ((words.astype(np.int64) + offsets) % code.order).astype(code.dtype), wrong, erased


def packed(rows):
    return np.packbits(np.asarray(rows, np.uint8), axis=-1).tobytes()


def check_decoding(code, rng):
    d = code.description["designed_distance"]
    messages = rng.integers(code.order, size=(4, code.k))
    sent = code.encode(messages)
    for erasures in {0, int(rng.integers(d)), d - 1}:
        words, wrong, erased = damaged(code, sent, (d - 1 - erasures) // 2, erasures, rng)
        found, ok, errors = code.try_decode(np.ma.masked_array(words, erased))
        assert ok.all() and (found == messages).all() and (errors == wrong).all()
        if code.order == 2:
            counts = {}
            answer = code.decode_bytes(packed(words[0]), erased[0], bits=True, counts=counts)
            assert b"".join(answer) == packed(messages[0]) and counts["corrected"] == wrong[0].sum()
    assert (code.recover(np.ma.masked_array(*damaged(code, sent, 0, d - 1, rng)[::2])) == messages).all()
    if code.order == 2:
        assert b"".join(code.encode_bytes(packed(messages), bits=True)) == packed(sent)
        words = damaged(code, sent, (d - 1) // 2, 0, rng)[0]
        assert b"".join(code.decode_bytes(packed(words), bits=True)) == packed(messages)
        assert b"".join(code.recover_bytes(packed(sent), bits=True)) == packed(messages)


def test_the_bytes_of_bchlib():
    rng = np.random.default_rng(0)
    for _ in range(25):
        m = int(rng.integers(6, 16))
        t = int(rng.integers(1, min(2 ** (m - 1) // m, 50)))
        peer = bchlib.BCH(t, m=m)
        size = int(rng.integers(1, (peer.n - m * t) // 8 + 1))
        members = {"length": 8 * size + peer.ecc_bits, "designed_distance": 2 * t + 1, "cyclic_length": peer.n}
        code = Encoder("bch", field=2, extension={"order": 2**m, "modulus": peer.prim_poly}, systematic=True, **members)
        message = rng.bytes(size)
        (word,) = code.encode_bytes(message, bits=True)
        assert word.ljust(size + peer.ecc_bytes, b"\0") == message + peer.encode(message)
        for errors in 0, 1, t:
            received = bytearray(word)
            for position in rng.choice(code.n, errors, replace=False):
                received[position >> 3] ^= 128 >> (position & 7)
            counts = {}
            assert b"".join(code.decode_bytes(bytes(received), bits=True, counts=counts)) == message
            assert counts["corrected"] == peer.decode(received[:size], received[size:].ljust(peer.ecc_bytes, b"\0"))


@pytest.mark.parametrize(("p", "m", "lengths"), [(2, 6, [63, 21, 9]), (2, 8, [51, 85]), (3, 3, [26, 13]), (5, 2, [24])])
def test_the_codewords_of_galois(p, m, lengths):
    galois, rng = pytest.importorskip("galois"), np.random.default_rng(p)
    field, extension = (galois.GF(p, degree, compile="python-calculate") for degree in (1, m))  # quicker to start
    for n in 3 * lengths:
        members = {
            "length": n,
            "designed_distance": int(rng.integers(2, n // 4 + 2)),
            "first_root": int(rng.integers(4)),
        }
        systematic = bool(rng.integers(2))
        code = Encoder("bch", field=p, extension=p**m, systematic=systematic, **members)
        d, c = members["designed_distance"], members["first_root"]
        peer = galois.BCH(n, d=d, field=field, extension_field=extension, c=c, systematic=systematic)
        assert code.description["generator_polynomial"] == peer.generator_poly.coeffs[::-1].tolist()
        message = rng.integers(p, size=code.k)
        assert code.encode(message).tolist() == peer.encode(field(message)).tolist()


@pytest.mark.parametrize(
    ("q", "orders"),
    [(2, [7, 23, 47, 63, 255, 1023, 1025]), (3, [11, 80]), (4, [21, 255]), (9, [8, 40]), (257, [256, 258])],
)
def test_random_bch_codes(q, orders):
    rng, small = np.random.default_rng(q), make_field(q)
    for N, first_root in product(orders, (0, 1, 5)):
        members = {"designed_distance": int(rng.integers(2, 4 + N // 40)), "cyclic_length": N, "first_root": first_root}
        whole = Encoder("bch", field=q, length=N, **members) if N > 50 or first_root == 1 else None
        if whole is None:
            continue
        n = N - int(rng.integers(whole.k))
        code = Encoder("bch", field=q, length=n, systematic=bool(rng.integers(2)), **members)
        body = code.registration()
        large = make_field(body["extension"])
        beta = large.array([int(body["generator"])])
        roots = large.mul(large.powers(beta, body["designed_distance"] - 1)[:, 0], large.power(beta, first_root))
        word = embedding(small, large).embed(small.array(code.encode(rng.integers(q, size=code.k))))
        assert not total(large, large.mul(large.powers(roots, n), word[::-1, None])).any()
        assert Encoder(**body).id == code.id
        check_decoding(code, rng)


@pytest.mark.parametrize(
    ("q", "Q", "g", "distance"),
    [
        (2, 32, "x^3 + x + 1", 7),
        (2, 64, "(x + 3)^2 (x + 9)", 4),
        (2, 256, "x (x + 1) (x^3 + 7x + 2)", 11),
        (2, 2**17, "x^2 + x + 1", 5),
        (2, 2**24, "x^2 + 3", 3),
        (3, 81, "x^4 + 5x + 7", 5),
        (4, 256, "x^5 + 9", 6),
        (7, 7, "x^2 + 1", 3),
    ],
)
@pytest.mark.parametrize("is_listed", [False, True])
def test_goppa_codes(q, Q, g, distance, is_listed):
    rng, small, large = np.random.default_rng(Q), make_field(q), make_field(Q)
    code = Encoder("goppa", field=q, extension=Q, goppa_polynomial=g, length=150 if Q > 256 else None)
    g = large.array([int(c) for c in code.registration()["goppa_polynomial"]])
    xs = large.array(np.arange(min(Q, 160)) if Q > 256 else np.arange(Q))
    values = total(large, large.mul(large.powers(xs, len(g)), g[:, None]))
    chosen = np.flatnonzero(values)[: code.n]
    assert Encoder("goppa", field=q, extension=Q, goppa_polynomial=g, xs=xs[chosen]).id == code.id
    if is_listed:
        chosen = rng.permutation(chosen)[1:]
        code = Encoder("goppa", field=q, extension=Q, goppa_polynomial=g, xs=xs[chosen])
    assert code.description["designed_distance"] == distance and code.description["systematic"]
    checks = large.mul(large.powers(xs[chosen], len(g) - 1), large.inv(values[chosen]))
    generator = code.generator_matrix()
    assert not large.matmul(embedding(small, large).embed(small.array(generator)), checks.T).any()
    assert (generator != 0).argmax(axis=1).tolist() == code.information_set().tolist()
    assert code.k >= code.n - (len(g) - 1) * (large.degree // small.degree)
    check_decoding(code, rng)


SMALL = [
    {"kind": "bch", "field": 2, "length": 15, "designed_distance": 5},
    {"kind": "bch", "field": 2, "length": 15, "designed_distance": 4, "first_root": 5},
    {"kind": "bch", "field": 2, "length": 13, "designed_distance": 6, "first_root": 0, "cyclic_length": 15},
    {"kind": "bch", "field": 3, "length": 8, "designed_distance": 5},
    {"kind": "bch", "field": 4, "length": 9, "designed_distance": 5, "cyclic_length": 15, "systematic": True},
    {"kind": "goppa", "field": 2, "extension": 16, "goppa_polynomial": "x^2 + x + 8"},
    {"kind": "goppa", "field": 3, "extension": 9, "goppa_polynomial": "x^2 + 3"},
]


def every_codeword(code):
    messages = np.array(list(product(range(code.order), repeat=code.k)))
    return messages, code.encode(messages)


@pytest.mark.parametrize("body", SMALL)
def test_a_word_past_the_radius_is_refused_and_no_symbol_leaves_the_field(body):
    code, rng = Encoder(**body), np.random.default_rng(1)
    (messages, codewords), d = every_codeword(code), code.description["designed_distance"]
    words, erased = rng.integers(code.order, size=(600, code.n)), rng.random((600, code.n)) < 0.06
    distances = ((words[:, None] != codewords) & ~erased[:, None]).sum(axis=2)
    found, ok, _ = code.try_decode(np.ma.masked_array(words, erased))
    assert (ok == (2 * distances.min(axis=1) + erased.sum(axis=1) < d)).all() and 0 < ok.sum() < len(ok)
    assert (found[ok] == messages[distances.argmin(axis=1)][ok]).all() and not found[~ok].any()
    if code.order == 2:
        found, ok, _ = code.try_decode(words)
        assert b"".join(code.decode_bytes(packed(words[ok]), bits=True)) == packed(found[ok])
        for word in words[~ok][:50]:
            with pytest.raises(DecodingError) as caught:
                list(code.decode_bytes(packed([codewords[1], word]), bits=True))
            assert caught.value.word == 1


@pytest.mark.parametrize(("body", "radius"), [(SMALL[0] | {"length": 31, "designed_distance": 15}, 8), (SMALL[3], 3)])
def test_lists(body, radius):
    code, rng = Encoder(**body), np.random.default_rng(2)
    messages, codewords = every_codeword(code)
    for word in damaged(code, codewords[-3:], radius, 0, rng)[0]:
        near = messages[(codewords != word).sum(axis=1) <= radius]
        assert sorted(code.list_decode(word, radius).tolist()) == near.tolist()


@pytest.mark.parametrize("body", [SMALL[0], SMALL[3], SMALL[5]])
def test_recovery_past_the_distance(body):
    code = Encoder(**body)
    messages, codewords = every_codeword(code)
    patterns = list(combinations(range(code.n), code.n - code.k))
    for erased in patterns[:: len(patterns) // 20]:
        if np.delete(codewords, erased, axis=1).any(axis=1).sum() == len(codewords) - 1:
            assert (code.recover(codewords[-1], list(erased)) == messages[-1]).all()
        else:
            with pytest.raises(InputError, match="more than one"):
                code.recover(codewords[-1], list(erased))


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "bch", "length": 2**20 - 1, "designed_distance": 601},
        {"kind": "goppa", "extension": 2**13, "goppa_polynomial": "x^128 + x^7 + x^2 + x + 1"},
    ],
)
def test_the_largest_sizes(body, tmp_path):
    Encoder(field=2, **body).save(tmp_path / "code")
    code, rng = Encoder.load(tmp_path / "code"), np.random.default_rng(3)
    message, t = rng.integers(2, size=(1, code.k)), code.description["designed_distance"] // 2
    word, _, erased = damaged(code, code.encode(message), t - 5, 10, rng)
    assert b"".join(code.decode_bytes(packed(word), erased[0], bits=True)) == packed(message)


def test_one_code_has_one_id():
    code = Encoder("bch", field=2, length=15, designed_distance=4)
    same = {"cyclic_length": 15, "extension": "2^4", "generator": 2, "first_root": 16}
    assert Encoder("bch", field=2, length=15, dimension=7, **same).id == code.id
    assert code.registration()["designed_distance"] == 5
    goppa = {"kind": "goppa", "field": 3, "extension": 9}
    assert Encoder(**goppa, goppa_polynomial="2x^2 + 6", systematic=True).id == Encoder(**SMALL[6]).id


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"length": 15, "dimension": 9}, "7 and 11"),
        ({"length": 16, "designed_distance": 3}, "cyclic_length"),
        ({"length": 100_003, "designed_distance": 3}, "cyclic_length"),
        ({"length": 15, "designed_distance": 3, "cyclic_length": 7}, "cyclic_length is 7"),
        ({"length": 15, "designed_distance": 16}, "at most 15"),
        ({"length": 15, "designed_distance": 3, "extension": 32}, "order 15"),
        ({"length": 8, "designed_distance": 3, "field": 9, "extension": 27}, "no extension of"),
        ({"length": 15, "designed_distance": 3, "extension": 6}, "extension order 6"),
        ({"length": 15, "designed_distance": 3, "generator": 8}, "order must be 15, not 5"),
        ({"length": 15, "designed_distance": 3, "generator": 16}, "generator"),
        ({"kind": "goppa", "extension": 16, "goppa_polynomial": [0, 1], "xs": [1, 0]}, r"xs\[1\] is 0, a root"),
        ({"kind": "goppa", "extension": 16, "goppa_polynomial": [0, 1], "xs": [1, 1]}, "xs"),
        ({"kind": "goppa", "extension": 16, "goppa_polynomial": [0, 1], "length": 16}, "only 15"),
        ({"kind": "goppa", "extension": 16, "goppa_polynomial": [5]}, "degree"),
        ({"kind": "goppa", "extension": 16, "goppa_polynomial": "x^3 + x + 2", "length": 8}, "zero word"),
    ],
)
def test_refusals(members, cause):
    with pytest.raises(InputError, match=cause):
        Encoder(**{"kind": "bch", "field": 2} | members)


@pytest.mark.parametrize("systematic", [False, True])
def test_threads_share_the_way_of_one_word(systematic):
    code = Encoder("bch", field=2, length=4200, cyclic_length=8191, designed_distance=17, systematic=systematic)

    def round_trips(seed):
        messages = np.random.default_rng(seed).integers(256, size=(200, 512), dtype=np.uint8)
        words = [word for message in messages for word in code.encode_bytes(message.tobytes(), bits=True)]
        assert b"".join(words) == b"".join(code.encode_bytes(messages.tobytes(), bits=True))
        for number, (message, word) in enumerate(zip(messages, map(bytearray, words), strict=True)):
            word[number] ^= number
            assert list(code.decode_bytes(word, bits=True)) == [message.tobytes()]
        with pytest.raises(DecodingError):
            list(code.decode_bytes(b"\xff\xff" + bytes(523), bits=True))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(round_trips, range(8)))
