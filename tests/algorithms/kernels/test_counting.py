import numpy as np
import pytest

from planecode.algorithms.kernels.counting import row_counts


@pytest.mark.parametrize("width", [1, 63, 64, 65, 255, 70_000])
def test_row_counts_are_numpys(width):
    flags = np.random.default_rng(width).random((5, width)) < np.linspace(0, 1, 5)[:, None]
    for view in (flags, flags[:, ::-1], flags[:1], flags[:0]):
        assert row_counts(view).tolist() == view.sum(axis=1).tolist()
