from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planecode.algorithms.kernels import memory
from planecode.algorithms.kernels.memory import aligned, recycled, scratch

SHAPE = 1000, 333


@pytest.mark.parametrize("allocate", [aligned, recycled])
def test_an_array_of_objects_holds_no_stray_pointers(allocate):
    array = allocate(SHAPE, object)
    assert array.flags.owndata and set(array.flat) == {None}


@pytest.mark.parametrize("allocate", [aligned, recycled])
def test_memory_is_recycled_only_after_its_last_view(allocate):
    first = allocate(SHAPE, np.uint16)
    first[...] = 7
    address = first.ctypes.data
    view = memoryview(first[5:].T)
    del first
    second = allocate(SHAPE, np.uint16)
    second[...] = 0
    assert (np.asarray(view) == 7).all()
    del view
    assert allocate(SHAPE, np.uint16).ctypes.data == address
    assert address % 64 == 0


def test_the_spare_memory_is_bounded():
    for size, count in (2**17, 100), (2**23, 10):
        arrays = [recycled((size,), np.uint8) for _ in range(count)]
        del arrays
        blocks = list(memory._Loan.spare.values())
        assert 0 < len(blocks) <= memory._Loan.most_blocks
        assert sum(map(len, blocks)) <= memory._Loan.most_bytes


def test_threads_never_share_memory():
    def fill(value):
        for _ in range(100):
            arrays = recycled(SHAPE, np.uint8), scratch(2**16, np.uint8)
            for array in arrays:
                array.fill(value)
            assert all((array == value).all() for array in arrays)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(fill, range(4)))
