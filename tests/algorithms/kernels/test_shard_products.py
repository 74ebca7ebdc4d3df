"""The product of a matrix and shards, on every path of this CPU, between pages that fault when they are touched."""

import ctypes
import mmap

import numpy as np
import pytest

from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix
from planecode.algorithms.kernels.binary.byte_paths import available_paths
from planecode.algorithms.kernels.binary.shard_products import CONTRADICTED, DONE, REFUSED
from planecode.algorithms.notation.fields import make_field

ROOM = 16 * mmap.PAGESIZE


@pytest.fixture(scope="module")
def guarded():
    """Pieces of memory, each with a forbidden page on both sides."""
    pitch = ROOM + mmap.PAGESIZE
    memory = np.frombuffer(mmap.mmap(-1, 20 * pitch + mmap.PAGESIZE), np.uint8)
    for start in range(0, len(memory), pitch):
        page = ctypes.c_void_p(memory.ctypes.data + start)
        assert ctypes.CDLL(None).mprotect(page, ctypes.c_size_t(mmap.PAGESIZE), 0) == 0
    return [memory[start : start + ROOM] for start in range(mmap.PAGESIZE, len(memory), pitch)]


@pytest.mark.parametrize("path", available_paths())
@pytest.mark.parametrize("order", [8, 256, 2**10, 2**16])
def test_against_products_of_elements(guarded, order, path):
    field = BinaryField(make_field(2), make_field(order).modulus, path)
    rng = np.random.default_rng(order)
    for trial, width in enumerate([*range(1, 135), 4097, 13_056, 13_057, ROOM // 2 - 1, ROOM // 2]):
        size = width * field.dtype.itemsize
        pieces = [(room[:size] if rng.integers(2) else room[ROOM - size :]).view(field.dtype) for room in guarded]
        terms = 1 + trial % 7
        count = 1 + trial % 9
        matrix = field.random((terms, count + 1), rng)
        matrix[:, 0] = np.eye(1, terms)[0] * (trial % 3)  # zeros, a copy and a multiple
        *sources, surplus = shards = pieces[: terms + 1]
        out = pieces[-count:]
        for shard in sources:
            shard[:] = field.random(width, rng)
        *expected, surplus[:] = np.bitwise_xor.reduce(field.mul(matrix[:, :, None], np.array(sources)[:, None]))
        is_given = np.ones(terms + 1, bool)
        product = ShardMatrix(field, matrix, np.arange(terms), is_given, checked=np.array([terms]))
        assert product.run(shards, out) == DONE and np.array_equal(out, expected)
        assert product.run([*sources, surplus[:-1]], out) == product.run(shards, [*out[1:], surplus]) == REFUSED
        surplus[[0, -1]] ^= 1
        assert product.run(shards, out) == CONTRADICTED
        assert product.apply(shards, out).tolist() == sorted({0, width - 1})
        ShardMatrix(field, matrix[:, :-1], np.arange(terms), is_given, adds=True).apply(shards, out)
        assert not np.any(out)
