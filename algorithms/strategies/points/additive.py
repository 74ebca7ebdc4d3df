"""The `fibre` strategy on additive FFTs, for points over GF(2^m) whose fibres lie in cosets of one subspace.

That covers Hermitian and norm-trace curves, the plane and grids. Each row f_j(x) is evaluated at the distinct x's, and
then each f(x, ·) on its fibre.
"""

import sys

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.passes import whole_vectors
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.fields.binary.subspaces import levels_for
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.strategies.method import Method, State
from planecode.algorithms.strategies.points.additive_layout import FibreLayout, recognise
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.support import Outline

_MAX_LANE_BYTES = 2**25  # of buffers for 64 messages at once


def additive_fibres(problem: MonomialsAtPoints) -> "AdditiveMap | None":
    """The map from (r, k) messages to (r, n) codewords, or None if the points lack the structure."""
    layout = recognise(problem)
    return AdditiveMap(layout, backward=False) if layout else None


def additive_inverse(problem: MonomialsAtPoints) -> LinearMap | None:
    """The map from (r, n) codewords to (r, k) messages, or None if the points do not allow it.

    The x's, and each fibre, must hold a large enough coset, or a prefix such as 0, 1, 2, …. The map reads only
    the symbols it needs, and does not check that a word is a codeword.
    """
    layout = recognise(problem)
    return AdditiveMap(layout, backward=True) if layout and layout.is_invertible() else None


class AdditiveFibres(Method):
    """Only for problems that `recognise` takes."""

    name = "additive"
    strategy = "fibre"
    summary = "additive FFTs along the fibres, which lie in cosets of one subspace"
    symmetric = True  # `recognise` has looked at one orientation only
    batch = sys.maxsize  # it cuts batches itself, and a copy of the result would cost as much as making it

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        costs = field.costs
        levels = levels_for(outline.columns)
        # Products on one row, to change its basis and to transform it.
        row = outline.columns * levels**2 / 16 + max(outline.distinct_xs, outline.columns) * levels / 2
        products = (outline.rows * row + n * levels_for(outline.rows)) * costs.matrix
        moves = (n + outline.monomials) * field.dtype.itemsize * field.prices.vector_move / 12
        # A single message leaves lanes idle, and its symbols move more slowly.
        idle = (whole_vectors(outline.rows) - outline.rows) * row * costs.matrix + min(3 * moves, 17 * costs.call)
        cost = Cost(6 * costs.call + idle, products + moves + 3 * costs.call / LANES, 16 * n)
        return cost, 670 * costs.call + 50 * n * field.prices.word_product

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        encode = additive_fibres(problem)
        assert encode, "these points have no additive structure"
        self.encode = encode

    def __call__(self, messages: Array) -> Array:
        return self.encode(messages)

    def on_shards(self, message: Shards) -> Array | None:
        if self.encode.lanes is None or len(message[0]) < LANES // 2:
            return None
        inputs = ShardRows(message, np.arange(self.encode.inputs))
        result = aligned((self.encode.outputs, inputs.columns), self.encode.dtype)
        self.encode.lanes.run_on_shards(inputs.addresses(), result)
        return result


class AdditiveMap:
    def __init__(self, layout: FibreLayout, backward: bool) -> None:
        self.dtype = layout.field.dtype
        self.backward = backward
        self.single = layout.message_by_message()
        self.inputs = layout.length if backward else len(layout.support)
        self.outputs = len(layout.support) if backward else layout.length
        vectors = len(layout.support) + len(layout.xs) * layout.support.rows + layout.length
        self.lanes = layout.messages_in_lanes() if vectors * LANES * self.dtype.itemsize <= _MAX_LANE_BYTES else None
        if self.lanes and self.lanes.cost >= LANES * self.single.cost:
            self.lanes = None

    def __call__(self, rows: Array) -> Array:
        if rows.shape[1:] != (self.inputs,):  # the kernels check no bounds
            raise ValueError(f"expected rows of {self.inputs} symbols, not shape {rows.shape}")
        rows = np.ascontiguousarray(rows)
        out = aligned((len(rows), self.outputs), self.dtype)
        split = 0  # the rows before this one go in lanes, and the others one by one
        if self.lanes:
            rest = len(rows) % LANES
            split = len(rows) - (rest if rest * self.single.cost < self.lanes.cost else 0)
            if split:
                self.lanes.run(rows[:split], out[:split], self.backward)
        if split < len(rows):
            self.single.run(rows[split:], out[split:], self.backward)
        return out
