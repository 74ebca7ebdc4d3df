"""What a compiled entry takes, what it refuses, and that it gives back all that it took."""

import array
import ctypes
import mmap
import sys
import threading
from typing import NamedTuple

import numpy as np
import pytest

from planecode.algorithms.kernels.jit import (
    Tuple,
    UniTuple,
    boolean,
    float64,
    int8,
    int64,
    reads,
    reads_buffer,
    reads_buffers,
    uint8,
    uint16,
    uint64,
    void,
    writes,
    writes_buffer,
    writes_buffers,
)
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel

REFUSED = "refused"


def declared(signature, function):
    return LazyKernel(function, (signature,), holds_gil=False)


def native(signature, function):
    """The entry alone judges the arguments."""
    return declared(signature, function).bind(otherwise=lambda *_: REFUSED)


def frozen(values):
    values.flags.writeable = False
    return values


def address(buffer):
    return np.frombuffer(buffer, np.uint8).ctypes.data


def test_scalars_and_tuples_come_back_as_they_went():
    class Pair(NamedTuple):
        small: int
        large: int

    kinds = Tuple((int8, uint64)), float64, boolean
    echo = native(Tuple(kinds)(*kinds), lambda pair, number, flag: (pair, number, flag))
    assert echo((-1, 2**64 - 1), -1.0, True) == ((-1, 2**64 - 1), -1.0, True)
    assert echo(Pair(np.int32(5), np.uint64(2**63)), 3, np.False_) == ((5, 2**63), 3.0, False)
    for pair in [(1, 2**64), (-(2**63) - 1, 0), (1.0, 1), ("1", 1), (1,), (1, 2, 3), [1, 2], None]:
        assert echo(pair, 0.0, True) == REFUSED
    assert echo((1, 1), "0", True) == echo((1, 1), 0.0, np.ones(2)) == echo((1, 1), 0.0) == echo() == REFUSED


def copy_matrix(source, target):
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = source[i, j]


def test_arrays_of_any_strides_are_read_and_only_fitting_ones_are_written():
    copy = native(void(reads(int64, 2, "A"), writes(int64, 2)), copy_matrix)
    whole = np.arange(48).reshape(6, 8)
    for source in (whole, whole.T, whole[::-2, 1::3], whole[:0], np.broadcast_to(7, (2, 3)), whole.astype(np.longlong)):
        target = np.zeros(source.shape, np.int64)
        assert copy(source, target) is None and np.array_equal(target, source)
    misfits = [np.zeros((6, 8), kind) for kind in (np.uint64, np.int32, float, object, np.dtype(int).newbyteorder())]
    misfits += [np.zeros(48, int), np.zeros((8, 6), int).T, frozen(np.zeros((6, 8), int)), bytearray(384), None]
    assert [copy(whole, target) for target in misfits] == [REFUSED] * len(misfits)


def sum_of_scratch(count):
    if count == 1:
        raise OverflowError("one is too many")
    return np.ones(count, np.uint8).reshape(2, -1)[1].sum()


def test_a_kernel_makes_arrays_and_raises():
    total = native(int64(int64), sum_of_scratch)
    assert total(1000) == 500
    with pytest.raises(OverflowError, match="one is too many"):
        total(1)
    with pytest.raises(MemoryError):
        total(2**62)


BUFFERS = {  # each with whether it can be read, and written, as uint16
    "bytes": (lambda: b"abcd", True, False),
    "empty": (lambda: b"", True, False),
    "bytearray": (lambda: bytearray(b"abcd"), True, True),
    "unaligned view": (lambda: memoryview(bytearray(b"abcde"))[1:], True, True),
    "read-only view": (lambda: memoryview(bytearray(b"abcd")).toreadonly(), True, False),
    "mmap": (lambda: mmap.mmap(-1, 64), True, True),
    "array.array": (lambda: array.array("H", [1, 2, 3]), True, True),
    "ndarray": (lambda: np.arange(5, dtype=np.uint16), True, True),
    "read-only ndarray": (lambda: frozen(np.arange(5, dtype=np.uint16)), True, False),
    "odd size": (lambda: bytearray(3), False, False),
    "odd bytes": (lambda: b"abc", False, False),
    "strided view": (lambda: memoryview(bytearray(8))[::2], False, False),
    "strided ndarray": (lambda: np.arange(8, dtype=np.uint16)[::2], False, False),
    "other dtype": (lambda: np.arange(4, dtype=np.uint8), False, False),
    "other items": (lambda: array.array("i", [1, 2]), False, False),
    "big-endian": (lambda: (ctypes.c_uint16.__ctype_be__ * 2)(), False, False),
    "matrix view": (lambda: memoryview(bytearray(8)).cast("B", (2, 4)), False, False),
    "masked": (lambda: np.ma.zeros(4, np.uint16), False, False),
    "scalar": (lambda: np.uint16(3), False, False),
    "text": (lambda: "abcd", False, False),
}


def where(buffer):
    return buffer.ctypes.data, buffer.nbytes


def where_last(buffers):
    addresses, sizes = buffers
    return addresses[-1], sizes[-1]


@pytest.mark.parametrize("name", BUFFERS)
def test_a_buffer_is_taken_where_it_lies_alone_or_in_a_list(name):
    make, *allowed = BUFFERS[name]
    kinds = (reads_buffer(uint16), reads_buffers(uint16)), (writes_buffer(uint16), writes_buffers(uint16))
    for (one, several), is_allowed in zip(kinds, allowed, strict=True):
        buffer = make()
        alone = native(UniTuple(int64, 2)(one), where)
        listed = native(UniTuple(int64, 2)(several), where_last)
        references = sys.getrefcount(buffer)
        expected = (address(buffer), memoryview(buffer).nbytes) if is_allowed else REFUSED
        assert alone(buffer) == listed([None, buffer]) == listed((bytearray(2),) * 100 + (buffer,)) == expected
        assert one.accepts(buffer) == several.accepts([buffer]) == is_allowed
        assert sys.getrefcount(buffer) == references


def list_buffers(buffers, out):
    addresses, sizes = buffers
    for i in range(len(addresses)):
        out[i, 0] = addresses[i]
        out[i, 1] = sizes[i]
    return len(sizes)


@pytest.mark.parametrize("count", [0, 1, 32, 33, 1000])
def test_lists_and_rows_give_every_address_and_size(count):
    listing = native(int64(writes_buffers(uint8), writes(int64, 2)), list_buffers)
    out = np.zeros((count, 2), np.int64)
    shards = [None if i % 5 == 4 else bytearray(i + 1) for i in range(count)]
    assert listing(shards, out) == count
    assert out.tolist() == [[0, -1] if shard is None else [address(shard), len(shard)] for shard in shards]
    assert listing([*shards, b"read-only"], out) == listing(shards, None) == listing(iter(shards), out) == REFUSED
    for shard in filter(None, shards):
        shard.clear()  # which fails while it is exported
    rows = np.zeros((2 * count, 9), np.uint8)[::-2, 2:]
    assert listing(rows, out) == count and out.tolist() == [[row.ctypes.data, 7] for row in rows]
    assert listing(np.zeros((3, 8), np.uint8)[:, ::2], out) == listing(frozen(rows), out) == REFUSED


def wait_for_flag(buffers, flags):
    flags[0] = 1
    while not np.any(flags[1:].copy()):  # the allocation keeps LLVM from reading the flag only once
        pass


def test_other_threads_run_meanwhile_and_cannot_take_a_buffer_away():
    wait = declared(void(reads_buffers(uint8), writes(uint8)), wait_for_flag)
    shard, flags = bytearray(10), np.array([0, 1], np.uint8)
    wait([shard], flags)
    flags[:] = 0
    thread = threading.Thread(target=wait, args=([shard], flags), daemon=True)
    thread.start()
    while not flags[0]:
        thread.join(0.001)
    try:
        with pytest.raises(BufferError):
            shard.clear()
    finally:
        flags[1] = 1
    thread.join()
    shard.clear()
