"""The interface that `Encoder` and `RemoteEncoder` share, on both."""

import io
import itertools
import json
import random

import numpy as np
import pytest

from planecode import InputError, LimitError

P = 101
POINTS = [[x, (x**3 + 5) % P] for x in range(12)]
BOX = {"field": P, "points": POINTS, "x_degree": 1, "y_degree": 1}
MESSAGES = [[1, 2, 3, 4], [100, 0, 0, 7], [0, 0, 0, 0]]


def codeword(message, points=POINTS, p=P):
    a, b, c, d = message
    return [(a + b * x + c * y + d * x * y) % p for x, y in points]


CODEWORDS = [codeword(message) for message in MESSAGES]


@pytest.fixture(scope="module")
def code(make):
    return make("points", **BOX, interpolation_y_degree=2)


@pytest.fixture
def small_batches(code, monkeypatch):
    monkeypatch.setattr(code, "_batch", 2)


def test_lists_and_arrays_keep_their_shape(code, small_batches):
    assert (code.n, code.k, code.order) == (12, 4, P)
    assert code.encode(MESSAGES).tolist() == CODEWORDS
    assert code.encode(np.asfortranarray(MESSAGES, np.int16)).tolist() == CODEWORDS
    assert code.encode((-1, 0, 0, "7")).tolist() == CODEWORDS[1]
    assert code.encode([]).shape == (0, 12)
    assert code.encode(MESSAGES).dtype == code.dtype
    assert (np.array(MESSAGES) @ code.generator_matrix() % P).dtype == np.int64


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        ([[1, 2, 3, 4], [1, 2, 101, 4]], r"messages\[1\]\[2\] is 101"),
        ([1, 2, 3], "3 entries, but must have 4"),
        (np.ones(4), r"message\[0\] is 1.0"),
        ("1234", "must be a list"),
    ],
)
def test_a_bad_message_is_named(code, messages, cause):
    with pytest.raises(InputError, match=cause):
        code.encode(messages)


def test_generators_are_as_good_as_lists(make, code):
    assert code.encode(iter(MESSAGES)).tolist() == CODEWORDS
    assert code.recover(iter(CODEWORDS[0])).tolist() == MESSAGES[0]
    assert make("points", **BOX | {"points": map(tuple, POINTS)}, interpolation_y_degree=2).id == code.id


def test_a_result_is_never_the_callers_array(make):
    identity = make("modular", field=P, M=[0, 0, 0, 1], A=[0, 1], x_degree=2, y_degree=0)
    message = np.array([1, 2, 3], np.uint64)
    assert not np.shares_memory(identity.encode(message), message)


@pytest.mark.parametrize(
    "call",
    [
        lambda code: code.encode(bytes(8)),
        lambda code: list(code.encode_stream(MESSAGES, batch=-1)),
        lambda code: list(code.encode_bytes("abcd")),
        lambda code: list(code.encode_bytes(io.StringIO("abcd"))),
        lambda code: list(code.encode_bytes(np.ones(4, int))),
        lambda code: code.recover(CODEWORDS[0], erased=3),
        lambda code: code.recover(CODEWORDS[0], erased="10"),
        lambda code: code.recover(CODEWORDS[0], erased=[0, 1] * 6),
        lambda code: code.recover(CODEWORDS[0], erased=[True, *range(11)]),
        lambda code: code.recover([CODEWORDS[0], 5], erased=[1]),
        lambda code: code.evaluate({(0, 0): 1}),
        lambda code: code.evaluate([[10**5000]]),
    ],
)
def test_a_mistaken_argument_is_an_input_error(code, call):
    with pytest.raises(InputError):
        call(code)


@pytest.mark.parametrize("form", [list, np.array, lambda words: list(np.array(words))])
def test_anything_may_stand_at_an_erased_place(code, form):
    words = form([[255, *word[1:]] for word in CODEWORDS])
    assert code.recover(words, erased=[0]).tolist() == MESSAGES and words[0][0] == 255
    assert code.recover([np.ma.masked_equal(word, 255) for word in words]).tolist() == MESSAGES


def test_a_stream_is_lazy(code):
    codewords = code.encode_stream(itertools.cycle(MESSAGES), batch=2)
    assert [word.tolist() for word in itertools.islice(codewords, 5)] == [*CODEWORDS, *CODEWORDS[:2]]


def test_bytes_cut_anywhere(code, small_batches):
    messages = [[t, 1, 2, 3 * t] for t in range(15)]
    data = bytes(itertools.chain(*messages))
    expected = bytes(itertools.chain(*map(codeword, messages)))
    for source in (data, io.BytesIO(data), [data[:5], b"", data[5:]], np.asfortranarray(messages, np.uint8)):
        assert b"".join(code.encode_bytes(source)) == expected
    damaged = bytearray(expected)
    damaged[2::12] = b"\xff" * 15
    assert b"".join(code.recover_bytes(damaged, erased=[2, 3, 4, 9])) == data
    assert b"".join(code.recover_bytes(expected)) == data


def test_faults_in_bytes_count_from_the_start_of_the_input(code, small_batches):
    with pytest.raises(InputError, match=r"13 bytes.* 4 bytes"):
        list(code.encode_bytes(bytes(13)))
    with pytest.raises(InputError, match="message 6 has 200"):
        list(code.encode_bytes(bytes(23) + b"\xc8"))
    with pytest.raises(InputError, match=r"(word 6|words\[5\]).*no codeword fits"):
        list(code.recover_bytes(bytes(71) + b"\1"))


def test_errors_have_their_word_position_and_value_as_fields(code, small_batches):
    def fields(call):
        with pytest.raises(InputError) as raised:
            list(call())
        return raised.value.word, raised.value.position, raised.value.value

    wrong = [*CODEWORDS, [0] * 11 + [1]]
    assert fields(lambda: code.encode([*MESSAGES, [1, 2, 101, 4]])) == (3, 2, 101)
    assert fields(lambda: code.encode_stream([*MESSAGES, [1, "x", 3, 4]])) == (3, 1, "x")
    assert fields(lambda: code.encode_bytes(bytes(23) + b"\xc8")) == (5, 3, 200)
    assert fields(lambda: code.recover(wrong)) == (3, None, None)
    assert fields(lambda: code.recover([[None, *wrong[0][1:]], *wrong])) == (4, None, None)
    assert fields(lambda: code.recover_bytes(bytes(71) + b"\1")) == (5, None, None)


def test_every_way_to_mark_an_erasure(code):
    mask = np.arange(12) % 3 == 0
    words = np.where(mask, 55, CODEWORDS)
    assert code.recover(words, erased=mask).tolist() == MESSAGES
    assert code.recover(words, erased=range(0, 12, 3)).tolist() == MESSAGES
    assert code.recover(np.ma.array(words[0], mask=mask)).tolist() == MESSAGES[0]
    mixed = [[None if place == t else symbol for place, symbol in enumerate(word)] for t, word in enumerate(CODEWORDS)]
    assert code.recover(mixed).tolist() == MESSAGES
    assert code.recover(mixed[0]).tolist() == MESSAGES[0]


def test_recovery_never_guesses(code):
    with pytest.raises(InputError, match="more than one message"):
        code.recover(CODEWORDS[0], erased=range(9))
    with pytest.raises(InputError, match="no codeword fits"):
        code.recover([0, *CODEWORDS[0][1:]])
    with pytest.raises(InputError, match="erased holds 12"):
        code.recover(CODEWORDS[0], erased=[12])


def test_polynomials(code, make):
    assert code.evaluate("1 + 2x + 3y + 4xy").tolist() == CODEWORDS[0]
    assert code.evaluate(np.array([[1, 2], [3, 4]])).tolist() == CODEWORDS[0]
    rows = code.interpolate(range(12)).tolist()
    values = [sum(c * x**i * y**j for j, row in enumerate(rows) for i, c in enumerate(row)) % P for x, y in POINTS]
    assert values == list(range(12))
    modular = make("modular", field=7, M=[1, 0, 1], A=[1, 1], x_degree=0, y_degree=2)
    assert modular.compose("y^2").tolist() == [0, 2]  # (1 + x)² with x² = -1


def test_the_parts_of_a_code(code, make):
    G, H = code.generator_matrix(), code.parity_check_matrix()
    assert G.tolist() == [codeword(unit) for unit in np.eye(4, dtype=int).tolist()]
    assert H.shape == (8, 12) and not (G @ H.T % P).any()
    assert code.points().tolist() == POINTS
    assert code.monomials().tolist() == [[0, 0], [1, 0], [0, 1], [1, 1]]
    assert code.information_set().tolist() == [0, 1, 2, 3]
    assert make(**code.registration()).id == code.id
    (chain,) = make("points", **BOX, strategy="reshape", reshaping_sequence=[2, 1]).reshapers(polynomials=True)
    assert [step["eta"] for step in chain["steps"]] == [1] and chain["steps"][0]["polynomial"]


@pytest.mark.parametrize("p", [2**64 - 59, 2**127 - 1])
def test_large_elements_stay_exact(make, p):
    rng = random.Random(p)
    points = [[rng.randrange(p), rng.randrange(p)] for _ in range(6)]
    code = make("points", field=p, points=points, x_degree=1, y_degree=1)
    message = [p - 1, 0, 2**63, 5]
    word = code.encode(message).tolist()
    assert word == codeword(message, points, p) and code.points().tolist() == points
    assert code.recover([[None, *word[1:]], word]).tolist() == [message] * 2


def test_galois_objects_go_in_as_they_are(make):
    import galois

    GF = galois.GF(2**4, irreducible_poly=25, compile="python-calculate")
    points, message = GF([[1, 2], [7, 9], [15, 4]]), GF([3, 5, 11, 14])
    code = make("points", field=GF, points=points, x_degree=1, y_degree=1)
    x, y = points.T
    assert np.array_equal(GF(code.encode(message)), message[0] + message[1] * x + (message[2] + message[3] * x) * y)
    modular = make("modular", field=GF, M=galois.Poly([1, 0, 2], field=GF), A=[0, 1], x_degree=0, y_degree=2)
    assert modular.compose("y^2").tolist() == [2, 0]
    with pytest.raises(InputError, match="modulus"):
        make("points", field=16, points=points, x_degree=1, y_degree=1)
    with pytest.raises(InputError, match="modulus"):
        make("points", field=16, points=zip(x, y, strict=True), x_degree=1, y_degree=1)
    with pytest.raises(InputError, match="modulus"):
        make("hermitian", field=16, dimension=3).evaluate(points[:1])
    field = {"order": 16, "modulus": GF.irreducible_poly}
    assert make("points", field=field, points=points, x_degree=1, y_degree=1).id == code.id


def test_a_refused_registration_raises_with_the_cause(make):
    with pytest.raises(InputError, match="12"):
        make("reed-muller", field=12, degree=1)
    with pytest.raises(LimitError, match="PLANECODE_MAX_"):
        make("reed-muller", field=2**31 - 1, degree=1)


@pytest.mark.parametrize(
    ("sound", "bad"), [(0, [0, 1, 0, 5, 5]), (2, [0, 0, 0, 0, 9]), (900_000, [0, 1, 0, 5, 5, 0, 0, 0, 0, 9])]
)
def test_bytes_are_answered_up_to_the_first_word_that_fails(line, sound, bad):
    code, chunks = line(7, 5), []
    with pytest.raises(InputError) as refusal:
        chunks.extend(code.decode_bytes(bytes([1, 2, 3, 4, 5] * sound + bad + [0] * 5)))
    assert refusal.value.word == sound and b"".join(chunks) == b"\1\1" * sound


@pytest.mark.parametrize("words", [bytes(10), [bytes(5)] * 3])
def test_words_as_bytes_are_sent_to_the_methods_for_bytes(line, words):
    for method in (line(7, 5).decode, line(7, 5).recover):
        with pytest.raises(InputError, match="decode_bytes"):
            method(words)


def test_a_change_to_the_description_stays_with_the_caller(code):
    before = json.dumps(code.description)
    code.description["field"]["order"] = 2
    code.description.clear()
    assert json.dumps(code.description) == before and "points" in repr(code)


@pytest.mark.parametrize("options", [{"pad": True}, {"pack": True}, {"pack": True, "byteorder": "big"}])
def test_any_file_comes_back_and_its_damage_is_counted(line, options, monkeypatch):
    code = line(65521, 5)
    monkeypatch.setattr(code, "_batch", 16)
    data = bytes(random.Random(3).choices(range(255), k=401))
    coded = b"".join(code.encode_bytes(io.BytesIO(data), **options))
    assert b"".join(code.recover_bytes(coded, [0, 1, 2], **options)) == data
    damaged = bytearray(coded)
    damaged[4::50] = bytes(byte ^ 1 for byte in damaged[4::50])
    counts = {}
    assert b"".join(code.decode_bytes(damaged, counts=counts, **options)) == data
    assert counts == {"messages": len(coded) // 10, "corrected": len(damaged[4::50]), "failed": 0}
    damaged[100:200] = bytes(100)
    with pytest.raises(InputError, match="damaged"):
        list(code.decode_bytes(damaged, **options))


def test_a_word_that_fails_is_counted(line):
    counts = {}
    with pytest.raises(InputError):
        list(line(7, 5).decode_bytes(bytes([1, 2, 3, 4, 0, 0, 1, 0, 5, 5]), counts=counts))
    assert counts == {"messages": 1, "corrected": 1, "failed": 1}


def test_the_caller_may_fill_and_resize_its_buffer_again(code, small_batches):
    def chunks():
        buffer = bytearray()
        for t in range(30):
            buffer += bytes([t, 1, 2, 3] * 2)
            yield buffer
            buffer.clear()

    assert b"".join(code.encode_bytes(chunks())) == b"".join(bytes(codeword([t, 1, 2, 3]) * 2) for t in range(30))


def test_no_words_need_a_distance_too(code, line):
    assert list(line(7, 5).decode_bytes(b"")) == []
    for call in (lambda: list(code.decode_bytes(b"")), lambda: code.decode(np.zeros((0, 12), int))):
        with pytest.raises(InputError, match="distance"):
            call()


@pytest.mark.parametrize("form", [bytes, bytearray, io.BytesIO, lambda data: np.array(list(data), np.uint8)])
def test_erased_bytes_are_ignored_and_left_as_they_are(code, small_batches, form):
    data = bytes(symbol for word in CODEWORDS * 3 for symbol in [255, *word[1:]])
    source = form(data)
    assert list(b"".join(code.recover_bytes(source, [0]))) == [symbol for message in MESSAGES * 3 for symbol in message]
    assert bytes(source.getvalue() if form is io.BytesIO else source) == data
