import itertools

import numpy as np
import pytest

from planecode.algorithms.fields.binary.passes import transpose_into
from planecode.algorithms.kernels.memory import aligned


@pytest.mark.parametrize("dtype", [np.dtype(np.uint8), np.dtype(np.uint16)])
def test_transposition_at_every_kind_of_edge(dtype):
    rng, sizes = np.random.default_rng(0), (1, 63, 64, 65, 192, 300, 576)
    for rows, columns, padding in itertools.product(sizes, sizes, (0, 5, 64)):
        source = rng.integers(256**dtype.itemsize, size=(2, rows, columns + padding), dtype=dtype)
        target = aligned((3 * columns, rows + padding), dtype).reshape(3, columns, -1)
        target[2] = 7
        transpose_into(target[:2], source, streams=rows % 3 == 0)
        assert np.array_equal(target[:2, :, :rows], source[..., :columns].swapaxes(1, 2)) and (target[2] == 7).all()
