"""Univariate interpolation at fixed points: Lagrange's formula, summed up a subproduct tree."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import derivative, identity, pad
from planecode.algorithms.polynomials.cost import matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, MatrixMap, evaluator
from planecode.algorithms.polynomials.tree import SubproductTree, single_root

_TABULATING_NANOSECONDS = 3e8  # a matrix is built again each time that its plan is loaded


class TreeInterpolator:
    """Σ vᵢ/M'(αᵢ) · M/(x - αᵢ). `M` is the vanishing polynomial of each group."""

    def __init__(self, field: Field, points: Array) -> None:
        self.field = field
        self.groups, self.count = points.shape
        size, self.top = single_root(self.count)
        tree = SubproductTree(field, points, size, self.top)
        self.M = tree.nodes[self.top][:, self.top - self.count :]
        slopes = evaluator(field, points, self.count)(derivative(field, self.M)[None])[0]
        weights = pad(field.inv(slopes), self.top).reshape(-1, size).T
        # Entry [i, j, leaf]: coefficient j of the leaf's polynomial divided by (x - its point i), weighted.
        roots = tree.points.reshape(-1, size).T
        quotients = [field.ones(weights.shape)]
        for coefficient in tree.nodes[size].T[size - 1 : 0 : -1]:
            quotients.append(field.add(field.mul(quotients[-1], roots), coefficient))
        self.leaves = field.mul(np.stack(quotients[::-1], axis=1), weights[:, None])
        self.levels = []
        while size < self.top:
            arity = min(4, self.top // size)
            self.levels.append(
                (arity, field.multiplier(tree.cofactors(size, arity)[:, :, None], size, 0, arity * size))
            )
            size *= arity

    def __call__(self, values: Array) -> Array:
        field = self.field
        inputs = len(values)
        by_leaf = pad(values, self.top).reshape(inputs, -1, len(self.leaves)).transpose(2, 0, 1)[:, :, None]
        nodes = field.mul(by_leaf[0], self.leaves[0])
        for value, quotient in zip(by_leaf[1:], self.leaves[1:], strict=True):
            nodes = field.add(nodes, field.mul(value, quotient))
        nodes = nodes.transpose(0, 2, 1)
        for arity, level in self.levels:
            nodes = level(nodes.reshape(inputs, -1, arity, nodes.shape[-1]))
        # Each zero that filled the tree up left a factor x.
        return nodes.reshape(inputs, self.groups, self.top)[..., self.top - self.count :]


def interpolator(field: Field, points: Array) -> LinearMap:
    """From (r, g, m) values at `points` (g, m), distinct in each group, to the (r, g, m) coefficients."""
    tree = TreeInterpolator(field, points)
    groups, count = points.shape
    climb = product_cost(field, 1, 4, 1, count).repeated(len(tree.levels)) + pass_cost(field, 32 * count)
    affordable = groups == 1 and count**2 <= DENSE_ENTRIES and count * climb.each < _TABULATING_NANOSECONDS
    if affordable and matrix_cost(field, count, count).each < climb.each:
        return MatrixMap(field, tree(identity(field, count)[:, None])[:, 0])
    return tree
