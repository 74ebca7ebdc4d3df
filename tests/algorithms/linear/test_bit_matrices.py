import numpy as np
import pytest

from planecode.algorithms.linear.bit_matrices import BitProduct, BitSelection, reduced_bits


def plain_echelon(matrix):
    rows = matrix.copy()
    pivots = []
    for column in range(rows.shape[1]):
        rank = len(pivots)
        if len(found := np.flatnonzero(rows[rank:, column])):
            rows[[rank, rank + found[0]]] = rows[[rank + found[0], rank]]
            rows[(rows[:, column] == 1) & (np.arange(len(rows)) != rank)] ^= rows[rank]
            pivots.append(column)
    return pivots, rows[: len(pivots)]


def with_filling_set(bits):
    return ~np.packbits(1 - bits, axis=1)


@pytest.mark.parametrize("shape", [(0, 5), (1, 1), (9, 4), (40, 512), (70, 1100), (600, 530)])
@pytest.mark.parametrize("density", [0.003, 0.5])
def test_elimination(shape, density):
    matrix = (np.random.default_rng(1).random(shape) < density).astype(np.uint8)
    matrix[-1:] = matrix[:1]
    pivots, rows = reduced_bits(matrix)
    expected_pivots, expected_rows = plain_echelon(matrix)
    assert pivots.tolist() == expected_pivots
    assert np.array_equal(rows, expected_rows)


@pytest.mark.parametrize("rows", [0, 1, 2, 3, 513])
@pytest.mark.parametrize("shape", [(1, 1), (7, 0), (64, 512), (77, 1030), (130, 9)])
def test_product(rows, shape):
    rng = np.random.default_rng(2)
    fixed = rng.integers(2, size=shape)
    left = rng.integers(2, size=(rows, shape[0]))
    expected = left @ fixed % 2
    assert np.array_equal(BitProduct(fixed)(left), expected)
    assert np.array_equal(BitProduct(fixed).packed(with_filling_set(left)), np.packbits(expected, axis=1))


@pytest.mark.parametrize("width", [1, 7, 64, 65, 700])
@pytest.mark.parametrize("share", [0.5, 0.99, 1])
def test_selection(width, share):
    rng = np.random.default_rng(3)
    bits = rng.integers(2, size=(3, width))
    positions = np.roll(np.union1d(np.flatnonzero(rng.random(width) < share), [0]), 3)
    chosen = BitSelection(width, positions)(with_filling_set(bits))
    assert np.array_equal(chosen, np.packbits(bits[:, positions], axis=1))
