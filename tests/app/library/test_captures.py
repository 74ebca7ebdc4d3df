"""Interleaving, a short last word, going on past a failure, mended words and the report, here and on a service."""

import asyncio
import io
import json

import numpy as np
import pytest

from planecode import AsyncClient, DecodingError, InputError
from planecode.app.operations.interleaving import Interleaving

RS = {"kind": "reed-solomon", "field": 256, "length": 40, "dimension": 24, "first_root": 0, "systematic": True}
BCH = {"kind": "bch", "field": 2, "length": 255, "designed_distance": 21, "systematic": True}
CODES = {
    "bytes": (RS, False),
    "not systematic": (RS | {"systematic": False}, False),
    "prime": (RS | {"field": 929}, False),
    "large prime": ({"kind": "reed-solomon", "field": "2^127 - 1", "length": 9, "dimension": 3}, False),
    "message not first": ({"kind": "reed-muller", "field": 16, "degree": 3, "systematic": True}, False),
    "ten bits": (RS | {"field": 1024, "length": 41}, True),
    "packed": (BCH, True),
    "packed, not systematic": (BCH | {"systematic": False}, True),
}


def framed(code, rows, depth=1, bits=False):
    """Symbol by symbol, from the definition."""
    rows = np.asarray(rows).tolist()
    frames = [
        [s for column in zip(*rows[t : t + depth], strict=True) for s in column] for t in range(0, len(rows), depth)
    ]
    if not bits:
        return b"".join(symbol.to_bytes(code.symbol_bytes, "little") for frame in frames for symbol in frame)
    texts = ("".join(f"{symbol:0{code.order.bit_length() - 1}b}" for symbol in frame) for frame in frames)
    return b"".join(int(text + "0" * (-len(text) % 8), 2).to_bytes((len(text) + 7) // 8) for text in texts)


def random_rows(code, count, width, seed=0):
    return np.random.default_rng(seed).integers(min(code.order, 2**62), size=(count, width)).astype(code.dtype)


def lines(report):
    return [tuple(json.loads(line).values()) for line in report.getvalue().splitlines()]


@pytest.mark.parametrize("has_kernels", [False, True])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.uint32])
def test_every_depth_is_a_transposition(dtype, has_kernels):
    rng = np.random.default_rng(0)
    for depth in (*range(1, 10), 16, 17, 70):
        for width in (15, 16, 31, 32, 33, 249, 255, 256, 601):
            rows = rng.integers(np.iinfo(dtype).max, size=(20_000 // (depth * width) + 1, depth, width), dtype=dtype)
            frames = rows.swapaxes(1, 2).reshape(len(rows), -1)
            interleaving = Interleaving(depth, has_kernels)
            assert np.array_equal(interleaving.frames(rows.reshape(-1, width)), frames)
            assert np.array_equal(interleaving.rows(frames), rows.reshape(-1, width))
            if dtype is np.uint8:
                packed_rows = np.packbits(rows.reshape(-1, width) & 1, axis=1)
                packed_frames = np.packbits(frames & 1, axis=1)
                assert np.array_equal(interleaving.packed_frames(packed_rows, width), packed_frames)
                assert np.array_equal(interleaving.packed_rows(packed_frames, width), packed_rows)


@pytest.mark.parametrize("depth", [1, 3])
@pytest.mark.parametrize("name", CODES)
def test_a_damaged_capture(make, name, depth):
    members, bits = CODES[name]
    code = make(**members)
    code._batch = 7
    layout = {"interleave": depth, "bits": bits}
    messages = random_rows(code, 18, code.k)
    sent = code.encode(messages)
    assert b"".join(code.encode_bytes(framed(code, messages, depth, bits), **layout)) == framed(code, sent, depth, bits)
    received = sent.copy()
    received[[4, 13]] = random_rows(code, 2, code.n, seed=1)
    received[2, [1, 5]] = received[2, [1, 5]] == 0
    received[17, -1] = received[17, -1] == 0
    received[:, 0] = 1
    data = framed(code, received, depth, bits)
    decoding = [(2, [1, 5]), (4, None), (13, None), (17, [code.n - 1])]
    for mend, found in (code.decode_bytes, decoding), (code.recover_bytes, [(word, None) for word, _ in decoding]):
        failed = [word for word, positions in found if positions is None]
        given = messages.copy()
        given[failed] = received[failed][:, code.information_set()] if members.get("systematic") else 0
        mended = sent.copy()
        mended[failed] = received[failed]
        for codewords, rows in (False, given), (True, mended):
            for report in None, io.BytesIO(), io.StringIO():
                counts = {}
                options = layout | {"codewords": codewords, "counts": counts, "report": report}
                assert b"".join(mend(data, [0], keep_going=True, **options)) == framed(code, rows, depth, bits)
                assert counts == {"messages": 18, "corrected": 3 * (found is decoding), "failed": len(failed)}
                assert report is None or lines(report) == found
            for report in None, io.BytesIO():
                chunks = []
                with pytest.raises(InputError) as caught:
                    chunks.extend(mend(data, [0], codewords=codewords, report=report, **layout))
                assert caught.value.word == failed[0]
                assert b"".join(chunks) == framed(code, rows[: failed[0] // depth * depth], depth, bits)
                assert report is None or lines(report)[-1] == (failed[0], None)


@pytest.mark.parametrize("field", [256, 929])
def test_a_short_last_word(make, field):
    code = make(**RS | {"field": field})
    code._batch = 2
    size = code.symbol_bytes
    for count in (0, 1, 23, 24, 25, 48, 77):
        symbols = random_rows(code, 1, count)[0].tolist()
        pieces = [symbols[t : t + 24] for t in range(0, count, 24)]
        words = [code.encode([0] * (24 - len(piece)) + piece)[24 - len(piece) :] for piece in pieces]
        coded = b"".join(framed(code, [word]) for word in words)
        data = framed(code, [symbols])
        assert b"".join(code.encode_bytes(data, short_last=True)) == coded
        for word in words:
            word[3] = word[3] == 0
        damaged = b"".join(framed(code, [word]) for word in words)
        report = io.BytesIO()
        assert b"".join(code.decode_bytes(io.BytesIO(damaged), short_last=True, report=report)) == data
        assert lines(report) == [(t, [3]) for t in range(len(words))]
        assert b"".join(code.recover_bytes(damaged, [3], short_last=True)) == data
        assert b"".join(code.decode_bytes(damaged, short_last=True, codewords=True)) == coded
    for cut in (1, 16):
        with pytest.raises(InputError, match=f"last word has {cut} symbols"):
            list(code.decode_bytes(bytes((40 + cut) * size), short_last=True))


def test_a_correction_among_the_unsent_zeros_is_a_failure(make):
    code = make(**RS)
    data = bytes(40) + bytes(code.encode([9] + [0] * 20 + [1, 2, 3]).tolist()[21:])
    with pytest.raises(DecodingError) as caught:
        list(code.decode_bytes(data, short_last=True))
    assert caught.value.word == 1
    counts = {}
    assert b"".join(code.decode_bytes(data, short_last=True, keep_going=True, counts=counts)) == bytes(24) + b"\1\2\3"
    assert counts == {"messages": 2, "corrected": 0, "failed": 1}


def test_symbols_out_of_range(make):
    code = make(**RS | {"field": 929})
    words = np.zeros((4, 40), int)
    words[3, :20] = 1000 + np.arange(20)
    words[3, 20:] = np.arange(20) ** 2
    with pytest.raises(InputError, match="word 4 has 1000 at position 0"):
        list(code.decode_bytes(framed(code, words, 2), interleave=2))
    chunks = code.decode_bytes(framed(code, words, 2), interleave=2, keep_going=True, codewords=True)
    assert b"".join(chunks) == framed(code, words, 2)


@pytest.mark.parametrize("name", ["prime", "large prime"])
def test_a_symbol_out_of_range_is_wrong_even_where_zero_is_right(make, name):
    code = make(**CODES[name][0])
    words = np.zeros((4, code.n), object)
    words[1, 2] = words[2, 0] = code.order
    for mend, positions in (code.decode_bytes, [2]), (code.recover_bytes, None):
        counts = {}
        for options in {"counts": counts}, {"report": (report := io.BytesIO())}:
            list(mend(framed(code, words, 2), [0], interleave=2, keep_going=True, **options))
        assert lines(report) == [(1, positions)]
        assert counts == {"messages": 4, "corrected": int(bool(positions)), "failed": int(not positions)}


@pytest.mark.parametrize("name", ["bytes", "not systematic", "packed"])
@pytest.mark.parametrize("damaged", [0, 5, 300])
def test_many_words_with_few_or_many_errors(make, name, damaged):
    members, bits = CODES[name]
    code = make(**members)
    sent = code.encode(random_rows(code, 300, code.k))
    received = sent.copy()
    found = {}
    rng = np.random.default_rng(0)
    for word in sorted(rng.choice(300, damaged, replace=False).tolist()):
        found[word] = sorted(rng.choice(code.n, word % 8 + 1, replace=False).tolist())
        received[word, found[word]] ^= 1
    if damaged:
        sent[7] = received[7] = random_rows(code, 1, code.n, seed=1)[0]
        found[7] = None
    for depth in 1, 5:
        data = bytearray(framed(code, received, depth, bits))
        data[-1] |= bits  # a filling bit
        report = io.BytesIO()
        chunks = code.decode_bytes(data, bits=bits, interleave=depth, keep_going=True, codewords=True, report=report)
        assert b"".join(chunks) == framed(code, sent, depth, bits)
        assert lines(report) == sorted(found.items())


@pytest.mark.parametrize("padding", ["pad", "pack"])
def test_a_padded_file_is_given_whole_before_its_checksum_fails(make, padding):
    code = make(**RS | {"field": 256 if padding == "pad" else 257})
    data = np.random.default_rng(0).bytes(1000)
    coded = b"".join(code.encode_bytes(data, **{padding: True}))
    assert b"".join(code.decode_bytes(b"\x77" + coded[1:], codewords=True, **{padding: True})) == coded
    chunks = []
    with pytest.raises(InputError, match="no whole padded file"):
        chunks.extend(code.decode_bytes(data[::-1][:30] + coded[30:], keep_going=True, **{padding: True}))
    assert len(b"".join(chunks)) == 1000 and b"".join(chunks)[30:] == data[30:]


def test_a_capture_that_is_cut_short_is_given_up_to_there(make):
    code = make(**RS)
    code._batch = 2
    chunks = []
    with pytest.raises(InputError, match="no whole number of frames of 80 bytes"):
        chunks.extend(code.decode_bytes(bytes(5 * 80 + 7), interleave=2, keep_going=True))
    assert b"".join(chunks) == bytes(5 * 48)


def test_what_is_refused(make):
    code = make(**RS)
    given = {"pad": True, "pack": True, "bits": True, "interleave": 2, "short_last": True}
    for first in given:
        for second in given.keys() - {first}:
            if {first, second} not in ({"pad", "pack"}, {"bits", "interleave"}):
                with pytest.raises(InputError, match="does not combine"):
                    code.encode_bytes(b"", **{first: given[first], second: given[second]})
    for depth in (0, -1, 2.5, "x", 10**12):
        with pytest.raises(InputError, match="interleave"):
            code.decode_bytes(b"", interleave=depth)
    for name in ("not systematic", "message not first"):
        with pytest.raises(InputError, match="message comes first"):
            make(**CODES[name][0]).encode_bytes(b"", short_last=True)
    with pytest.raises(InputError, match="open for writing"):
        code.decode_bytes(b"", report="report.ndjson")


def test_with_asyncio(service_url):
    async def mended(report):
        async with AsyncClient(service_url) as client:
            code = await client.register(**RS)
            chunks = code.decode_bytes(b"\0\7" + bytes(78), interleave=2, codewords=True, report=report)
            return b"".join([chunk async for chunk in chunks])

    report = io.BytesIO()
    assert asyncio.run(mended(report)) == bytes(80) and lines(report) == [(1, [0])]
