import random

import pytest

from planecode import InputError
from planecode.app.operations.padding import Pad, Unpad, within_field


def pad(chunks, *layout):
    return Pad(*layout).over(chunks)


def unpad(chunks, *layout):
    return Unpad(*layout).over(chunks)


def cut(data, rng):
    cuts = sorted(rng.choices(range(len(data) + 1), k=4))
    return [data[start:stop] for start, stop in zip([0, *cuts], [*cuts, len(data)], strict=True)]


@pytest.mark.parametrize(("symbol_bytes", "bits"), [(1, 8), (2, 16), (1, 1), (1, 3), (2, 8), (4, 30), (32, 254)])
@pytest.mark.parametrize("k", [1, 5, 64])
def test_every_length_and_ending_comes_back(symbol_bytes, bits, k):
    rng = random.Random(k)
    layout = (k * symbol_bytes, symbol_bytes, bits)
    for length in [*range(70), k * symbol_bytes, 5000]:
        data = rng.randbytes(length) + rng.choice([b"", b"\0", b"\1", b"\1\0\0", bytes(300)])
        padded = b"".join(pad(cut(data, rng), *layout))
        assert len(padded) % (k * symbol_bytes) == 0
        assert b"".join(unpad(cut(padded, rng), *layout)) == data


def test_the_padded_form_is_fixed():
    crc = [int(bit) for bit in reversed(f"{0xCBF43926:032b}")]  # CRC-32's check value, that of "123456789"
    assert b"".join(pad([b"123456789"], 6, 1, 8)) == b"123456789\1" + bytes(crc)
    assert b"".join(pad([b"123456789"], 4, 1, 8)) == b"123456789\1\0\0" + bytes(crc)
    nibbles = [half for digit in range(1, 10) for half in (digit, 3)]
    assert b"".join(pad([b"123456789"], 53, 1, 4)) == bytes([*nibbles, 1, 0, 0, *crc])


@pytest.mark.parametrize(("data", "bits"), [(b"abcd", 8), (bytes(80), 8), (b"", 8), (b"\xff\1\0\0" * 20, 4)])
def test_what_was_not_padded_is_refused(data, bits):
    with pytest.raises(InputError, match="--pack"):
        list(unpad([data], 4, 1, bits))


def test_a_file_cut_where_it_looks_like_padding_is_refused():
    padded = b"".join(pad([b"\1\0\0\0" * 50], 4, 1, 8))
    for end in range(0, len(padded), 4):
        with pytest.raises(InputError, match="cut short"):
            list(unpad([padded[:end]], 4, 1, 8))


def test_pad_does_not_undo_pack():
    with pytest.raises(InputError, match="--pack"):
        list(unpad(pad([b"abc"], 8, 2, 8), 8, 2, 16))


@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize(("order", "size"), [(2, 1), (251, 1), (257, 2), (65537, 4), (2**64 - 59, 8), (2**72 + 1, 10)])
def test_only_symbols_out_of_range_become_zeros(order, size, byteorder):
    values = [0, 1, order - 2, order - 1, order, order + 1, 256**size - 1, *(128 << 8 * t for t in range(size))]
    data = b"".join(value.to_bytes(size, byteorder) for value in values)
    expected = b"".join((value * (value < order)).to_bytes(size, byteorder) for value in values)
    assert within_field(data, order, size, byteorder) == expected
