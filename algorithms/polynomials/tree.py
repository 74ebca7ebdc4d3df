"""Subproduct trees: the polynomials that vanish on halves, quarters, … of g groups of points."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import multiply, pad

SCHOOLBOOK = 16  # up to this many linear factors, elementwise products beat the smallest transform


def expand(field: Field, roots: Array) -> Array:
    """∏(x - root) over the last axis, one factor at a time."""
    columns = np.ascontiguousarray(np.moveaxis(roots, -1, 0))
    product = field.zeros((len(columns) + 1, *columns.shape[1:]))  # highest coefficient first
    product[0] = field.ones(())
    for done, root in enumerate(columns, 1):
        product[1 : done + 1] = field.sub(product[1 : done + 1], field.mul(product[:done], root))
    return np.ascontiguousarray(np.moveaxis(product[::-1], 0, -1))


class SubproductTree:
    """Nodes of leaf, 2·leaf, …, top points each. The groups are filled up with zeros to a multiple of `top`."""

    def __init__(self, field: Field, points: Array, leaf: int, top: int) -> None:
        self.field = field
        self.points = pad(points, -(-points.shape[1] // top) * top)
        self.nodes = {leaf: expand(field, self.points.reshape(-1, leaf))}  # by size; all groups in one list
        while leaf < top:
            self.nodes[2 * leaf] = multiply(field, self.nodes[leaf][::2], self.nodes[leaf][1::2])
            leaf *= 2

    def cofactors(self, size: int, arity: int) -> Array:
        """For each ancestor of 2^k nodes of this size, its quotient by each: shape (ancestors, arity, ·)."""
        siblings = self.nodes[size].reshape(-1, 2, size + 1)[:, ::-1]
        if arity == 2:
            return siblings
        uncles = self.cofactors(2 * size, arity // 2).reshape(len(siblings), 1, -1)
        return multiply(self.field, siblings, uncles).reshape(-1, arity, (arity - 1) * size + 1)


def single_root(count: int) -> tuple[int, int]:
    """The leaf and top sizes of a tree with one root and little filling."""
    depth = ((count - 1) // SCHOOLBOOK).bit_length()
    leaf = -(-count >> depth)
    return leaf, leaf << depth


def vanishing(field: Field, points: Array) -> Array:
    """∏(x - point) for each group: (g, m) gives (g, m + 1)."""
    count = points.shape[1]
    if not count:
        return field.ones((len(points), 1))
    leaf, top = single_root(count)
    return SubproductTree(field, points, leaf, top).nodes[top][:, top - count :]
