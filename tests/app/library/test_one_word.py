"""One message or word in a call: the direct way against the general one, and `out=` and bytes on both encoders."""

import array
import copy
import mmap
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pytest

from planecode import DecodingError, Encoder, InputError, PlanecodeError
from planecode.algorithms.kernels.jit import LazyKernel
from planecode.algorithms.linear.one_word import WordForm
from planecode.app.library.direct_words import CALLS_BEFORE_BINDING, DirectWords

RNG = np.random.default_rng(21)


def reed_solomon(field, n, k, **members):
    return {"kind": "reed-solomon", "field": field, "length": n, "dimension": k, **members}


def on_any_points(q, n, k):
    """0 is among them."""
    xs = RNG.permutation([0, *RNG.choice(np.arange(1, q), n - 1, replace=False)]).tolist()
    return {"kind": "reed-solomon", "field": q, "xs": xs, "multipliers": RNG.integers(1, q, n).tolist(), "dimension": k}


def binary_reed_muller(degree, variables, **members):
    return {"kind": "reed-muller", "field": 2, "degree": degree, "variables": variables, **members}


CUBE = [list(point) for point in product(range(2), repeat=5)]
DECODED = {
    "radio": reed_solomon(256, 255, 223, first_root=1),
    "ethernet": reed_solomon(1024, 544, 514, first_root=0),
    "tiny": reed_solomon(4, 4, 1),
    "one check": reed_solomon(8, 7, 6),
    "low rate": reed_solomon({"order": 256, "modulus": 283}, 256, 3),
    "any points": on_any_points(32, 32, 15),
    "any wide points": on_any_points(2**16, 97, 32),
    "hermitian": {"kind": "hermitian", "field": 16, "dimension": 32},
    "past the length": {"kind": "hermitian", "field": 16, "dimension": 60},
    "constants": {"kind": "hermitian", "field": 4, "dimension": 1},
    "norm-trace": {"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 9},
    "curve": {
        "kind": "curve",
        "field": 512,
        "equation": "y^3 + 5*x*y + y + 7*x^4 + x^2 + 3",
        "length": 45,
        "dimension": 9,
    },
    "RM(2, 6)": binary_reed_muller(2, 6),
    "RM(1, 2)": binary_reed_muller(1, 2),
    "some points": binary_reed_muller(1, 5, points=CUBE[:2:-1] + CUBE[5:9]),
}
ONLY_ENCODED = {
    "prime": reed_solomon(7, 6, 2),
    "two bytes": reed_solomon(257, 40, 20),
    "largest prime": reed_solomon(2**32 - 5, 70, 60),
    "odd": {"kind": "hermitian", "field": 9, "dimension": 10},
    "wide odd": reed_solomon(3**7, 20, 9),
    "no checks": reed_solomon(16, 9, 9),
    "product": {"kind": "product", "field": 16, "xs": range(5), "ys": range(6), "x_degree": 2, "y_degree": 3},
    "bch": {"kind": "bch", "field": 2, "length": 63, "designed_distance": 7},
    "shortened": reed_solomon(16, 12, 6, derive=[{"shorten": [1]}, "extend"]),
}
CODES = DECODED | ONLY_ENCODED
GUARD = 256


def bound(code):
    """The encoder, after the calls that make it bind."""
    for _ in range(CALLS_BEFORE_BINDING + 1):
        code.recover(code.encode([0] * code.k))
    return code


def general(code):
    other = copy.copy(code)
    other._direct_words = DirectWords(None, code.n, code.k, code.dtype, code.symbol_bytes)
    return other


@cache
def both_ways(name, systematic=True):
    code = Encoder(**CODES[name], systematic=systematic)
    return bound(code), general(code)


def random_messages(code, count, rng):
    messages = rng.integers(code.order, size=(count, code.k)).astype(code.dtype)
    messages[0] = code.order - 1
    return messages


def damaged(code, codeword, errors, erasures, rng):
    """The word, and its erased positions. An erased symbol may be right."""
    positions = rng.permutation(code.n)[: errors + erasures]
    word = codeword.copy()
    word[positions] ^= rng.integers(1, code.order, len(positions)).astype(code.dtype)
    word[positions[:erasures]] = rng.integers(code.order, size=erasures)
    return word, positions[:erasures].tolist()


def outcome(method, *arguments, **keywords):
    try:
        result = method(*arguments, **keywords)
    except PlanecodeError as error:
        return type(error), str(error)
    assert keywords.get("out") is None or result is keywords["out"]
    return type(result), getattr(result, "dtype", None), list(result)


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("name", CODES)
def test_the_matrix_gives_the_codewords_of_a_batch(name, systematic):
    code, _ = both_ways(name, systematic)
    if name == "ethernet" and not systematic:  # its matrix is too large
        assert code._direct_words.encode(np.zeros(code.k, code.dtype), None) is None
        return
    messages = random_messages(code, 8, np.random.default_rng(1))
    for message, codeword in zip(messages, code.encode(messages), strict=True):
        found = code._direct_words.encode(bytes(message.tolist()) if code.symbol_bytes == 1 else message, None)
        assert found.dtype == code.dtype
        assert found.tolist() == codeword.tolist() == code.encode(message).tolist()


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("name", DECODED)
def test_no_word_within_the_radius_needs_the_general_way(name, systematic):
    code, _ = both_ways(name, systematic)
    rng = np.random.default_rng(2)
    distance = code.description["designed_distance"]
    messages = random_messages(code, 150, rng)
    for t, (message, codeword) in enumerate(zip(messages, code.encode(messages), strict=True)):
        erasures = int(rng.integers(distance)) * (t % 2)
        radius = (distance - 1 - erasures) // 2
        errors = radius if t % 3 else int(rng.integers(radius + 1))
        word, erased = damaged(code, codeword, errors, erasures, rng)
        assert np.array_equal(code._direct_words.decode(True, word, erased, None), message)
        recovered = code._direct_words.decode(False, word, erased, None)
        assert recovered is None if errors else np.array_equal(recovered, message)


@pytest.mark.parametrize("name", DECODED)
def test_a_word_past_the_radius_has_the_same_outcome(name):
    code, slow = both_ways(name)
    rng = np.random.default_rng(3)
    distance = code.description["designed_distance"]
    for codeword in code.encode(random_messages(code, 8, rng)):
        erasures = int(rng.integers(distance + 1))
        errors = (distance - 1 - erasures) // 2 + int(rng.integers(1, 3))
        given = damaged(code, codeword, errors, erasures, rng)
        assert outcome(code.decode, *given) == outcome(slow.decode, *given)
        assert outcome(code.decode, *given, beyond=True) == outcome(slow.decode, *given, beyond=True)
        assert outcome(code.recover, *given) == outcome(slow.recover, *given)


def unaligned(row):
    moved = np.frombuffer(bytearray(row.nbytes + 1), row.dtype, offset=1)
    moved[:] = row
    return moved


def read_only(row):
    return np.frombuffer(row.tobytes(), row.dtype)


def with_symbol(row, symbol, dtype):
    changed = row.astype(dtype)
    changed[-1] = np.array(symbol).astype(dtype)
    return changed


def spellings(row, order):
    """Of a row of symbols, right and wrong."""
    data = row.astype(np.uint8).tobytes()
    yield from (row, row.tolist(), unaligned(row), read_only(row), np.repeat(row, 2)[::2], row[::-1].copy()[::-1])
    yield from (row.astype(kind) for kind in (np.uint8, np.int8, np.uint16, ">u2", np.int64, np.uint64, float, bool))
    yield from (
        row[:0],
        row[:-1],
        np.append(row, row[:1]),
        row[0],
        np.asarray(row[0]),
        np.broadcast_to(row[0], len(row)),
    )
    yield from (with_symbol(row, symbol, kind) for symbol in (order, -1) for kind in (row.dtype, np.uint8))
    yield from (np.ma.masked_array(row), np.ma.masked_array(row, np.arange(len(row)) == 1))
    yield from (data, bytearray(data), memoryview(data), memoryview(data * 2)[::2], memoryview(data).cast("c"))
    yield from (b"", data[1:], data + b"\0", data * 2, row.tobytes(), memoryview(row), array.array("B", data), None)


def rooms(size, dtype):
    """Each is new, and full of ones."""
    row = np.ones(size, dtype)
    yield from (row, unaligned(row), read_only(row), np.repeat(row, 2)[::2], row.copy()[::-1], row.copy()[None])
    yield from (np.ones(size, kind) for kind in (np.uint8, np.int8, np.uint16, ">u2", np.int64, np.uint64))
    yield from (np.ones(length, dtype) for length in (0, size - 1, size + 1))
    for data in (b"\1" * length for length in (0, size, size + 1, 2 * size, 8 * size)):
        yield from (data, bytearray(data), memoryview(bytearray(data)), memoryview(bytearray(data * 2))[::2])
    yield from (np.ma.masked_array(row.copy()), row.tolist(), array.array("B", [1] * size), mmap.mmap(-1, size), 7)


def contents(room):
    return room if isinstance(room, int | list) else memoryview(room).tobytes()


SAMPLE = ["radio", "ethernet", "hermitian", "curve", "RM(2, 6)", "prime", "two bytes", "odd"]


def calls(name):
    """For each method: its two ways, a good input, and the size of its answer."""
    code, slow = both_ways(name)
    message = random_messages(code, 2, np.random.default_rng(4))[1]
    word = slow.encode(message)
    wrong = word.copy()
    wrong[1] = not wrong[1]
    yield code.encode, slow.encode, message, code.n
    yield code.recover, slow.recover, word, code.k
    yield code.decode, slow.decode, wrong, code.k


@pytest.mark.parametrize("name", SAMPLE)
def test_each_spelling_of_the_input_has_the_same_outcome(name):
    for direct, slow, row, _ in calls(name):
        for given in spellings(row, direct.__self__.order):
            assert outcome(direct, given) == outcome(slow, given), repr(given)


@pytest.mark.parametrize("name", SAMPLE)
def test_each_room_has_the_same_outcome(name):
    for direct, slow, row, size in calls(name):
        for ours, theirs in zip(rooms(size, row.dtype), rooms(size, row.dtype), strict=True):
            before = contents(ours)
            found = outcome(direct, row, out=ours)
            assert str(found).split(" at 0x")[0] == str(outcome(slow, row, out=theirs)).split(" at 0x")[0]
            assert contents(ours) == (before if found[0] is InputError else contents(theirs))


@pytest.mark.parametrize("name", SAMPLE)
def test_a_room_may_touch_the_input_but_not_overlap_it(name):
    for direct, slow, row, size in calls(name):
        for start in (0, 1, size, size + len(row) - 1, size + len(row)):
            memory = np.zeros(2 * size + len(row), row.dtype)
            given = memory[size : size + len(row)]
            given[:] = row
            expected = memory.copy()
            if start in (0, size + len(row)):
                direct(given, out=memory[start : start + size])
                expected[start : start + size] = slow(row)
            else:
                with pytest.raises(InputError, match="overlaps"):
                    direct(given, out=memory[start : start + size])
            assert np.array_equal(memory, expected)


@pytest.mark.parametrize("name", ["tiny", "ethernet", "hermitian", "RM(2, 6)"])
def test_each_spelling_of_the_erasures_has_the_same_outcome(name):
    code, slow = both_ways(name)
    n = code.n
    word = slow.encode(random_messages(code, 2, np.random.default_rng(5))[1])
    word[[0, 1]] ^= 1
    mask = np.arange(n) < 2
    pair = np.array([1, 0])
    patterns = [
        [],
        [0, 1],
        (1, 0),
        [0, 1, 1],
        [0, n],
        [0, -1],
        [0, 2**63],
        [0, 2**70],
        [False, True],
        [0, True],
        [0, 1.0],
    ]
    patterns += [["0", 1], [[0, 1]], range(2), range(n), {0, 1}, b"", b"\0\1", 0, [np.int64(0), 1], list(range(n)) * 2]
    patterns += [mask, mask.tolist(), mask[None], mask[1:], mask.astype(int), mask[::-1].copy()[::-1], np.array(True)]
    patterns += [pair, pair[::-1], pair[None], pair[:0], np.array(1), unaligned(pair), np.ma.masked_array(pair, [1, 0])]
    patterns += [pair.astype(kind) for kind in (np.uint8, np.int32, np.uint64, ">i8", float, object)]
    patterns += [np.array([0, 1, 2**64 - 1], np.uint64), np.array([0, 1, 2**32])]
    for erased in patterns:
        assert outcome(code.decode, word, erased) == outcome(slow.decode, word, erased), repr(erased)
        assert outcome(code.recover, word, erased) == outcome(slow.recover, word, erased), repr(erased)
    outside = with_symbol(word, -1, word.dtype)
    assert outcome(code.recover, outside, [0, 1, n - 1]) == outcome(slow.recover, outside, [0, 1, n - 1])


@pytest.mark.parametrize("name", CODES)
def test_no_word_makes_a_kernel_write_outside_its_arrays(name, monkeypatch):
    rng = np.random.default_rng(6)
    guards = []

    def guarded(value):
        if isinstance(value, tuple):
            return tuple(map(guarded, value))
        if not isinstance(value, np.ndarray):
            return value
        memory = rng.integers(256, size=value.nbytes + 2 * GUARD, dtype=np.uint8)
        guards.extend((guard, guard.copy()) for guard in (memory[:GUARD], memory[-GUARD:]))
        inside = memory[GUARD:-GUARD].view(value.dtype).reshape(value.shape)
        inside[...] = value
        return inside

    def bind(kernel, *tables, original=LazyKernel.bind, **keywords):
        is_ours = ".one_word." in kernel.py_func.__module__
        return original(kernel, *(guarded(tables) if is_ours else tables), **keywords)

    monkeypatch.setattr(LazyKernel, "bind", bind)
    code = bound(copy.copy(both_ways(name)[0]))
    assert guards
    word = guarded(np.zeros(code.n, code.dtype))
    message = guarded(np.zeros(code.k, code.dtype))
    for _ in range(100):
        message[:] = rng.integers(code.order, size=code.k)
        assert code._direct_words.encode(message, word) is word
        word[:] = np.where(rng.random(code.n) < rng.random(), rng.integers(code.order, size=code.n), word)
        erased = rng.permutation(code.n)[: rng.integers(code.description["designed_distance"] + 1)]
        code._direct_words.decode(True, word, erased, message)
    assert all(np.array_equal(*pair) for pair in guards)


@pytest.mark.parametrize("name", ["radio", "hermitian", "RM(2, 6)"])
def test_threads_share_an_encoder_while_it_binds(name):
    code = copy.copy(both_ways(name)[0])
    radius = (code.description["designed_distance"] - 1) // 2

    def there_and_back(seed):
        rng = np.random.default_rng(seed)
        messages = random_messages(code, 100, rng)
        words = [damaged(code, code.encode(message), radius, 0, rng)[0] for message in messages]
        return np.array_equal([code.decode(word) for word in words], messages)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(there_and_back, range(4)))


def test_the_first_calls_bind_nothing_and_a_pickle_holds_no_kernel():
    code = pickle.loads(pickle.dumps(both_ways("radio")[0]))
    for _ in range(CALLS_BEFORE_BINDING + 1):
        assert code._direct_words.encode(bytes(code.k), None) is None
        code.encode(bytes(code.k))
    assert code._direct_words.encode(bytes(code.k), None) is not None


def test_a_forced_strategy_runs():
    code = bound(Encoder(**CODES["hermitian"], strategy="reshape"))
    assert code._direct_words.encode(bytes(code.k), None) is None


def test_a_greater_true_distance_is_left_to_the_general_way():
    points = both_ways("hermitian")[0].points()[:28:4]  # their x's differ, so 1 and x span an MDS code
    members = {"field": 16, "equation": "y^4 + y + x^5", "points": points, "dimension": 2}
    designed = bound(Encoder("curve", **members))
    code = bound(Encoder("curve", **members, exact_distance=True))
    assert (designed.description["designed_distance"], code.description["designed_distance"]) == (3, 6)
    assert designed._direct_words.decode(True, bytes(7), None, None) is not None
    assert code._direct_words.decode(True, bytes(7), None, None) is None
    assert code.decode(bytes([1, 2, 0, 0, 0, 0, 0])).tolist() == [0, 0]


@pytest.mark.parametrize("name", ["any points", "any wide points", "hermitian"])
def test_the_tables_of_symbols_can_be_replaced(name, monkeypatch):
    slow = both_ways(name)[1]
    rng = np.random.default_rng(7)
    symbols = np.append(0, 1 + rng.permutation(slow.order - 1)).astype(slow.dtype)
    monkeypatch.setattr(WordForm, "symbols", symbols)
    code = bound(copy.copy(slow))
    message = random_messages(code, 2, rng)[1]
    word = slow.encode(message)
    assert np.array_equal(code._direct_words.encode(symbols[message], None), symbols[word])
    word[3] ^= 1
    assert np.array_equal(code._direct_words.decode(True, symbols[word], [0], None), symbols[message])


def test_bytes_and_out_on_every_encoder(make):
    code = make(**reed_solomon(256, 12, 8), systematic=True)
    word = bytearray(12)
    assert code.encode(b"a packet", out=word) is word
    assert word[:8] == b"a packet"
    assert bytes(code.recover(memoryview(word), [2])) == b"a packet"
    word[1] ^= 5
    assert code.decode(bytes(word), out=bytearray(8)) == b"a packet"
    assert code.try_decode(word).errors.nonzero()[0].tolist() == [1]

    words = np.zeros((12, 2), np.uint8).T
    assert code.encode([list(b"a packet"), list(b"one more")], out=words) is words
    assert code.decode(words, out=bytearray(16)) == b"a packetone more"
    words[1, :3] ^= 9
    untouched = bytearray(16)
    with pytest.raises(DecodingError):
        code.decode(words, out=untouched)
    assert untouched == bytes(16)

    with pytest.raises(InputError, match=r"message has 16 bytes, but must have 8: .* encode_bytes"):
        code.encode(bytes(16))
    with pytest.raises(InputError, match="out is read-only"):
        code.encode(b"a packet", out=bytes(12))
    with pytest.raises(InputError, match="overlaps"):
        code.recover(word, [1], out=memoryview(word)[:8])
    with pytest.raises(InputError, match=r"a symbol has 2 bytes, .* recover_bytes or decode_bytes"):
        make(**reed_solomon(257, 4, 2)).decode(bytes(8))


def test_an_array_of_raw_bytes_is_refused_with_erasures_too():
    code = Encoder("reed-solomon", field=256, length=4, dimension=2)
    with pytest.raises(InputError):
        code.recover(np.zeros(4, "V1"), erased=[1])
