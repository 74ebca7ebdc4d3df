import flint
import numpy as np
import pytest

from planecode.algorithms.linear import elimination
from planecode.algorithms.linear.elimination import Echelon, Substitution
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.codes.reference import BLS, P31, P64, Slow


def check_solutions(field, echelon, matrix, kept, rng):
    sides = field.random((2, len(kept)), rng)
    solutions = Substitution(field, matrix.shape[1], echelon.stages)(sides)
    assert (field.matmul(solutions, matrix[kept].T) == sides).all()
    assert not field.matmul(matrix, echelon.kernel(field.random((2, len(echelon.free)), rng)).T).any()


@pytest.mark.parametrize("order", [2, 3, 16, 243, 65536, P64, BLS])
@pytest.mark.parametrize(("rows", "columns", "rank"), [(1, 1, 1), (60, 30, 30), (25, 45, 25), (55, 40, 22)])
def test_rank_profile_solutions_and_kernel(monkeypatch, order, rows, columns, rank):
    monkeypatch.setattr(elimination, "BLOCK", 11)
    monkeypatch.setattr(elimination, "_LEAF", 3)
    field, rng = make_field(order), np.random.default_rng(rows)
    left, right = field.random((rows, rank), rng), field.random((rank, columns), rng)
    left[np.arange(rank) > np.arange(rows)[:, None] // 2] = 0  # dependent rows come early, too
    right[:, 1:3] = 0
    matrix, echelon = field.matmul(left, right), Echelon(field, columns)
    kept = echelon.extend(matrix)
    assert kept.tolist() == Slow(field).independent(matrix)
    check_solutions(field, echelon, matrix, kept, rng)


@pytest.mark.parametrize("p", [2, P31])
def test_several_blocks_of_the_real_size(p):
    field, rng = make_field(p), np.random.default_rng(0)
    matrix = field.matmul(field.random((700, 590), rng), field.random((590, 600), rng))
    echelon = Echelon(field, 600)
    kept = echelon.extend(matrix)
    assert len(kept) == flint.nmod_mat(matrix.tolist(), p).rank()
    check_solutions(field, echelon, matrix, kept, rng)
