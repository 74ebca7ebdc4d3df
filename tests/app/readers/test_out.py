"""`out` takes arrays and buffers in any layout, and refuses all else before it writes."""

import array
import mmap

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

from planecode import InputError
from planecode.app.readers.out import Out

SYMBOLS = np.arange(6, dtype=np.uint16).reshape(2, 3) + 255


def out_of(out, given=None):
    return Out(out, (2, 3), np.dtype(np.uint16), 2, given)


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.zeros((2, 3), np.uint16),
        lambda: np.zeros((3, 4), np.uint16).T[::-2],
        lambda: bytearray(12),
        lambda: memoryview(bytearray(13))[1:],
        lambda: mmap.mmap(-1, 12),
        lambda: (bytearray(6), array.array("H", [0] * 3)),
        lambda: list(np.zeros((3, 2), np.uint16).T),
    ],
)
def test_it_is_filled_and_returned(make):
    out = make()
    assert out_of(out).fill(SYMBOLS) is out
    assert b"".join(bytes(memoryview(part)) for part in (out if isinstance(out, list | tuple) else [out])) == (
        SYMBOLS.tobytes()
    )


@pytest.mark.parametrize(("dtype", "size"), [(np.int64, 2), (object, 9)])
def test_a_buffer_holds_symbols_of_their_own_size(dtype, size):
    out = Out(bytearray(2 * size), (2,), np.dtype(dtype), size, None).fill(np.array([1, 256], dtype))
    assert out == (1).to_bytes(size, "little") + (256).to_bytes(size, "little")


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        (bytes(12), "out is read-only"),
        (bytearray(11), "has 11 bytes, but must have 12"),
        (memoryview(bytearray(24))[::2], "must be contiguous"),
        (np.zeros((2, 3), np.uint8), "the type uint8"),
        (np.zeros((2, 3), ">u2"), "the type >u2"),
        (np.zeros(6, np.uint16), r"shape \(6,\)"),
        (np.ma.zeros((2, 3), np.uint16), "is masked"),
        (as_strided(np.zeros(6, np.uint16), (2, 3), (4, 2)), "overlaps itself"),
        ([bytearray(6)], "has 1 entry, but must have 2"),
        ([bytearray(6), [0, 0, 0]], r"out\[1\] is .*writable buffer"),
        ([bytearray(6)] * 2, r"out\[0\] overlaps out\[1\]"),
        ("text", "writable buffer"),
    ],
)
def test_what_does_not_fit_is_refused(out, cause):
    with pytest.raises(InputError, match=cause):
        out_of(out)


def test_only_shared_bytes_are_an_overlap():
    memory = np.zeros((2, 7), np.uint16)
    out_of(memory[:, :3], memory[:, 3:])
    out_of(memory[:, :6:2], [None, [1, 2], memory[0, 1::2]])
    for given in (memory[:, 2:], [b"", (memoryview(memory[1, 2:3]),)]):
        with pytest.raises(InputError, match="out overlaps the input"):
            out_of(memory[:, :3], given)
