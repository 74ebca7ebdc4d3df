import random

import pytest

from planecode import InputError
from planecode.app.cli.padding import pad, unpad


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
    assert b"".join(pad([b"abc"], 4, 1, 8)) == b"abc\1"
    assert b"".join(pad([b"abcd"], 4, 1, 8)) == b"abcd\1\0\0\0"
    assert b"".join(pad([b"\xa7"], 5, 1, 4)) == bytes([0x7, 0xA, 1, 0, 0])


@pytest.mark.parametrize(("data", "bits"), [(b"abcd", 8), (bytes(8), 8), (b"", 8), (b"\xff\1\0\0", 4)])
def test_what_was_not_padded_is_refused(data, bits):
    with pytest.raises(InputError, match="--pack"):
        list(unpad([data], 4, 1, bits))
