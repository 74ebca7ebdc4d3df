"""Words of a code give that code, and random words give none."""

import numpy as np
import pytest

from planecode import Encoder, InputError, identify


def words_of(code, count, seed=0):
    return code.encode(np.random.default_rng(seed).integers(code.order, size=(count, code.k)))


def assert_same_code(fit, code):
    found = Encoder(**fit.registration)
    assert (found.n, found.k, found.order) == (code.n, code.k, code.order)
    words = words_of(code, 4, seed=9)
    assert (found.encode(words[:, : code.k]) == words).all()


@pytest.mark.parametrize(
    ("name", "members", "count", "expected"),
    [
        ("qr", {"length": 26, "dimension": 16}, 1, "qr:length=26,dimension=16"),
        ("qr", {"length": 255, "dimension": 223}, 3, "qr:length=255,dimension=223"),
        ("qr", {"length": 204, "dimension": 188}, 2, "dvb"),
        ("data-matrix", {"length": 24, "dimension": 12}, 2, "data-matrix:length=24,dimension=12"),
        ("pdf417", {"length": 20, "dimension": 12}, 2, "pdf417:length=20,dimension=12"),
        ("kp4", {}, 3, "kp4"),
        ("ccsds", {}, 3, "ccsds"),
        ("ccsds-conventional", {"errors": 8, "length": 100}, 3, "ccsds-conventional:errors=8,length=100"),
        ("linux-bch", {"data_bytes": 512, "errors": 4}, 3, "linux-bch:data_bytes=512,errors=4"),
        ("hamming", {"length": 63}, 8, "hamming:length=63"),
        ("golay", {}, 6, "golay"),
        ("golay-24", {}, 10, "golay-24"),
        ("pocsag", {}, 10, "pocsag"),
    ],
)
def test_a_standard_is_named(name, members, count, expected):
    code = Encoder(name, **members)
    fit = identify(words_of(code, count))[0]
    assert (fit.standard, fit.fitting, fit.examined) == (expected, count, count)
    assert_same_code(fit, code)


@pytest.mark.parametrize(
    "members",
    [
        {"field": {"order": 256, "modulus": 0x11B}, "length": 200, "dimension": 190, "first_root": 250},
        {"field": 256, "length": 51, "dimension": 41, "first_root": 7, "generator": 32},
        {"field": {"order": 16, "modulus": 0x1F}, "length": 15, "dimension": 7, "first_root": 3},
        {"field": {"order": 4096, "modulus": 0x1053}, "length": 300, "dimension": 296, "first_root": 1000},
        {"field": 256, "length": 255, "dimension": 2, "first_root": 5},
        {"field": 12289, "length": 200, "dimension": 194, "first_root": 9},
        {"field": 257, "length": 256, "dimension": 250, "first_root": 2},
        {"field": {"order": 81, "modulus": [2, 1, 0, 0, 1]}, "length": 80, "dimension": 70, "first_root": 4},
    ],
)
def test_any_reed_solomon_code_despite_damage(members):
    code = Encoder("reed-solomon", systematic=True, **members)
    words = words_of(code, 5)
    words[[0, 1], [3, 5]] = (words[[0, 1], [3, 5]] + 1) % (code.order - 1)
    (fit,) = identify(words)
    assert (fit.standard, fit.fitting, fit.examined) == (None, 3, 5) and fit.chance < 1e-9
    assert_same_code(fit, code)


@pytest.mark.parametrize(
    "members",
    [
        {"length": 255, "designed_distance": 9, "extension": {"order": 256, "modulus": 0x187}},
        {"length": 100, "cyclic_length": 1023, "designed_distance": 8, "first_root": 0},
        {"length": 89, "designed_distance": 6, "first_root": 3},
        {"length": 127, "dimension": 15},
    ],
)
def test_any_binary_bch_code_despite_damage(members):
    code = Encoder("bch", field=2, systematic=True, **members)
    words = words_of(code, 12)
    words[:3, 7] ^= 1
    fit = identify(words)[0]
    assert fit.fitting == 9
    assert_same_code(fit, code)


@pytest.mark.parametrize(("count", "period"), [(32, 4), (96, 3), (128, 4), (2048, 64)])
def test_periodic_damage(count, period):
    words = words_of(Encoder("data-matrix", length=40, dimension=30), count)
    words[::period, 7] ^= 1
    assert identify(words)[0].standard == "data-matrix:length=40,dimension=30"


def test_one_word_repeated_with_damage_in_a_minority():
    words = words_of(Encoder("dvb"), 1).repeat(200, axis=0)
    words[np.arange(60), np.arange(60)] ^= 1
    assert identify(words)[0].standard == "dvb"


@pytest.mark.parametrize(("order", "length"), [(2, 7), (2, 63), (4, 60), (8, 7), (16, 15), (256, 255), (929, 60)])
def test_random_words_give_none(order, length):
    rng = np.random.default_rng(order)
    for count in (1, 3, 40):
        assert identify(rng.integers(order, size=(count, length))) == []


def test_zero_and_repeated_words_are_no_evidence():
    word = Encoder("hamming", length=15).encode([1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0]).tolist()
    assert identify([[0] * 15] * 20) == identify([word] * 20) == []


def test_bytes_and_bits():
    code = Encoder("otn")
    words = words_of(code, 3)
    assert identify(words.tobytes() + b"cut short", length=255)[0].standard == "otn"
    assert identify([word.tobytes() for word in words])[0].standard == "otn"
    code = Encoder("kr4")
    words = words_of(code, 2)
    assert identify(words.astype(">u2").tobytes(), length=528, field=1024, byteorder="big")[0].standard == "kr4"
    packed = b"".join(code.encode_bytes(np.random.default_rng(1).bytes(2 * 643), bits=True))
    assert identify(packed, length=528, field=1024, bits=True)[0].standard == "kr4"


@pytest.mark.parametrize(
    ("words", "options", "cause"),
    [
        (b"abc", {}, "give their length"),
        (b"abc", {"length": 4}, "3 bytes"),
        ([], {}, "empty"),
        ([[1, None, 3], [4, None, 6]], {}, "erasure at position 1"),
        ([[1, 2, 3], [1, 2]], {}, r"words\[1\]"),
        ([1, 2, 70000], {}, "70,?000"),
        ([1, 2, 17], {"field": 16}, "17"),
        ([1, 2, 3], {"field": 65537}, r"at most 2\^16"),
    ],
)
def test_bad_input(words, options, cause):
    with pytest.raises(InputError, match=cause):
        identify(words, **options)
