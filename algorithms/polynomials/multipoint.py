"""Univariate evaluation at fixed points: by the cheapest of Horner's rule, a matrix, a chirp product and a tree."""

from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import lru_cache, partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity, pad, reciprocal
from planecode.algorithms.polynomials.chirp import chirp_cost, whole_field_evaluator
from planecode.algorithms.polynomials.cost import Cost, horner_cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.tree import SCHOOLBOOK, SubproductTree

_LANES = 128  # groups that `Field.horner` needs to run at full speed
DENSE_ENTRIES = 2**20  # the largest matrix that stands in for a tree
_Builder = Callable[[Field, Array, int], LinearMap]


class HornerEvaluator:
    def __init__(self, field: Field, points: Array, length: int) -> None:
        self.field, (self.groups, self.count) = field, points.shape
        self.copies = min(-(-_LANES // self.groups), self.count)  # few groups are cut into more
        self.points = pad(points, -(-self.count // self.copies) * self.copies)
        self.points = np.ascontiguousarray(self.points.reshape(self.groups * self.copies, -1).T)

    def __call__(self, polynomials: Array) -> Array:
        coefficients = polynomials.transpose(0, 2, 1)
        if self.copies > 1:
            coefficients = np.repeat(coefficients, self.copies, axis=2)
        values = self.field.horner(coefficients, self.points).transpose(0, 2, 1)
        return values.reshape(len(values), self.groups, -1)[..., : self.count]


class MatrixMap:
    """A matrix as a map on one group."""

    def __init__(self, field: Field, matrix: Array) -> None:
        self.product = field.matrix_multiplier(matrix)

    def __call__(self, a: Array) -> Array:
        return self.product(a[:, 0])[:, None]


def _vandermonde(field: Field, points: Array, length: int) -> LinearMap:
    return MatrixMap(field, field.powers(points[0], length))


class _Leaves:
    """From the scaled remainders of leaves, of shape (r, leaves, d), to the values at their d points each."""

    def __init__(self, field: Field, nodes: Array, points: Array) -> None:
        size = points.shape[1]
        self.unscale = field.multiplier(nodes[:, None, None], size, size, 2 * size)
        self.horner = HornerEvaluator(field, points, size)

    def __call__(self, scaled: Array) -> Array:
        return self.horner(self.unscale(scaled[:, :, None])[:, :, 0])


class _LeafMatrices:
    """`_Leaves` as one matrix each, which pays where many polynomials share the reading of it."""

    def __init__(self, field: Field, nodes: Array, points: Array) -> None:
        units = identity(field, points.shape[1])[:, None]
        images = _Leaves(field, nodes, points)(units.repeat(len(nodes), axis=1))
        self.products = [field.matrix_multiplier(np.ascontiguousarray(image)) for image in images.swapaxes(0, 1)]

    def __call__(self, scaled: Array) -> Array:
        return np.stack([product(scaled[:, i]) for i, product in enumerate(self.products)], axis=1)


class TreeEvaluator:
    """A scaled remainder tree (Bernstein, 2004) of arity 4.

    A node M of degree d holds the first d terms of f/M in powers of 1/x, and passes them to a child by one middle
    product. The roots take theirs straight from f, cut into chunks, which is cheaper than the top levels would be.
    """

    def __init__(self, field: Field, points: Array, length: int, leaf: int, top: int, chunk: int, dense: bool) -> None:
        tree = SubproductTree(field, points, min(leaf, SCHOOLBOOK), top)
        self.groups, self.count = points.shape
        self.chunk, self.chunks = chunk, -(-length // chunk)
        series = pad(reciprocal(field, tree.nodes[top], self.chunks * chunk), self.chunks * chunk + top - 1)
        windows = np.lib.stride_tricks.sliding_window_view(series, chunk + top - 1, axis=-1)[:, ::chunk][:, ::-1]
        fixed = windows.reshape(self.groups, -1, self.chunks, chunk + top - 1).transpose(0, 2, 1, 3)
        self.to_roots = field.multiplier(fixed, chunk, chunk - 1, chunk - 1 + top)
        self.levels = []
        while top > leaf:
            self.levels.append(field.multiplier(tree.cofactors(top // 4, 4)[:, None], top, top - top // 4, top))
            top //= 4
        self.leaves = (_LeafMatrices if dense else _Leaves)(field, tree.nodes[leaf], tree.points.reshape(-1, leaf))

    def __call__(self, polynomials: Array) -> Array:
        inputs = len(polynomials)
        nodes = self.to_roots(pad(polynomials, self.chunks * self.chunk).reshape(inputs, self.groups, -1, self.chunk))
        for level in self.levels:
            nodes = level(nodes.reshape(inputs, -1, 1, nodes.shape[-1]))
        return self.leaves(nodes.reshape(inputs, -1, nodes.shape[-1])).reshape(inputs, self.groups, -1)[
            ..., : self.count
        ]


def _trees(field: Field, groups: int, count: int, length: int, inputs: int) -> Iterator[tuple[Cost, _Builder]]:
    largest = (min(count, length) - 1).bit_length()
    for top in (2**k for k in range(max(largest - 4, 2), largest + 1)):
        roots = -(-count // top)
        points = groups * roots * top
        starts = {
            chunk: product_cost(field, groups, -(-length // chunk), roots, chunk + top - 1) for chunk in (top, 3 * top)
        }
        chunk = min(starts, key=lambda chunk: starts[chunk].price(field))
        descent, leaf = starts[chunk] + pass_cost(field, groups * length), top
        while leaf >= 4:
            leaves = product_cost(field, points // leaf, 1, 1, 2 * leaf) + horner_cost(field, points, leaf)
            build = partial(TreeEvaluator, leaf=leaf, top=top, chunk=chunk)
            yield descent + leaves + pass_cost(field, 2 * points), partial(build, dense=False)
            if points * leaf <= DENSE_ENTRIES and leaf <= 2 * inputs:  # tabulating costs as much as `leaf` inputs
                each = matrix_cost(field, leaf, leaf)
                matrices = Cost(*(points // leaf * part for part in astuple(each)))
                yield descent + matrices + pass_cost(field, points), partial(build, dense=True)
            descent, leaf = descent + product_cost(field, points // leaf, 1, 4, leaf), leaf // 4


@lru_cache(maxsize=1024)
def _cheapest(field: Field, groups: int, count: int, length: int, inputs: int) -> tuple[Cost, _Builder]:
    copying = pass_cost(field, max(groups, min(_LANES, groups * count)) * length)
    options: list[tuple[Cost, _Builder]] = [(horner_cost(field, groups * count, length) + copying, HornerEvaluator)]
    if groups == 1 and count * length <= DENSE_ENTRIES:
        options.append((matrix_cost(field, length, count), _vandermonde))
    if groups == 1 and field.order <= 8 * count and not field.dtype.names:
        options.append((chirp_cost(field, count, length, field.order - 1), whole_field_evaluator))
    options += _trees(field, groups, count, length, inputs)
    return min(options, key=lambda option: option[0].price(field, inputs))


def evaluation_cost(field: Field, groups: int, count: int, length: int, inputs: int = 1) -> Cost:
    return _cheapest(field, groups, count, length, inputs)[0]


def evaluator(field: Field, points: Array, length: int, inputs: int = 1) -> LinearMap:
    """From (r, g, length) coefficients to the (r, g, m) values at `points` (g, m); tuned for r = `inputs`."""
    own = field.evaluator(points, length)
    return own if own is not None else _cheapest(field, *points.shape, length, inputs)[1](field, points, length)
