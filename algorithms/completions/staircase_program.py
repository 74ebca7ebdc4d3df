"""The other symbols of a codeword from those on its first staircase, with no monomial's coefficient between.

Write f = Σ g_j(x)·Y_j(y), with Y_j the basis of the FFT along the fibres. The g_j(x) of a full fibre come from its
values. Row j of the staircase has w_j monomials, so g_j is a Reed–Solomon codeword that the first w_j fibres determine.
A fibre with only h known values comes after that many for every j ≥ h: what it lacks in values, it has in coefficients.
"""

from collections.abc import Callable

import numpy as np

from planecode.algorithms.completions.staircases import first_staircase
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import ABSENT, Program, ShardMap
from planecode.algorithms.fields.binary.subspaces import twiddles_of
from planecode.algorithms.lines.subspaces import AdditiveLine, InRow, InShards, binary_order, numbered
from planecode.algorithms.strategies.points.problem import Evaluation

_LONGEST_WORD = 2**18  # beyond it, 64 words are too many for the caches, and one word alone fills the lanes


def staircase_program(problem: Evaluation, known: Array, wanted: Array) -> Callable[[], ShardMap] | None:
    """What writes the program, where the word is a run of equally long fibres, all in binary order."""
    field = problem.field
    if not isinstance(field, BinaryField) or problem.length > _LONGEST_WORD:
        return None
    staircase = first_staircase(problem)
    if staircase is None or not np.array_equal(staircase.positions, known):
        return None
    across, along = (problem.ys, problem.xs) if staircase.exchanged else (problem.xs, problem.ys)
    size = int((across != across[0]).argmax()) or len(across)
    shared = across[::size]
    if not np.array_equal(across, shared.repeat(size)[: len(across)]):
        return None
    # The last fibre may be cut short. It is continued as the first goes on.
    fibres = along[::size, None] ^ along[:size] ^ along[0]
    if not np.array_equal(fibres.ravel()[: len(along)], along):
        return None
    row = binary_order(shared[None])
    fibres = binary_order(fibres)
    if row is None or fibres is None:
        return None
    ends = np.full((2, *fibres.shape), ABSENT)
    for end, positions in zip(ends, (known, wanted), strict=True):
        end[:, :size] = numbered(positions, len(fibres) * size).reshape(-1, size)
    heights = staircase.heights.tolist() + [0] * (len(fibres) - len(staircase.heights))
    return lambda: ShardMap(_program(field, row, fibres, heights, ends))


def _program(field: BinaryField, row: Array, fibres: Array, heights: list[int], ends: Array) -> Program:
    program = Program(field)
    full = heights[0]
    pitch = len(heights) | 1  # odd, so that a fibre's slots spread over the cache's sets
    grid = program.reserve(full * pitch)
    fibre = program.reserve(full)
    (twiddles,) = twiddles_of(field, row)
    across = AdditiveLine(program, twiddles, program.table(twiddles))
    _, firsts, cosets = np.unique(fibres[:, 0], return_index=True, return_inverse=True)
    lines = [
        AdditiveLine(program, twiddles, program.table(twiddles)) for twiddles in twiddles_of(field, fibres[firsts])
    ]
    for t, height in enumerate(heights):
        for j in range(height, heights[max(t - 1, 0)]):
            values = InRow(program, grid + j * pitch, t, len(heights))
            across.complete(values, t, 0, t, values)
        known = InShards(program, ends[0, t])
        wanted = InShards(program, ends[1, t])
        program.copy(fibre + height, grid + height * pitch + t, full - height, source_stride=pitch)
        lines[cosets[t]].complete(known, height, fibre, full, wanted, fibre)
        program.copy(grid + t, fibre, height, target_stride=pitch)
    return program
