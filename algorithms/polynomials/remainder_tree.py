"""Evaluation by a scaled remainder tree (Bernstein, 2004).

A node M of degree d holds the first d terms of f/M in powers of 1/x, lowest power first, and passes them to a child by
a middle product with the child's cofactor. The roots take theirs straight from f, which is cheaper than the top levels
would be.
"""

from collections.abc import Callable
from math import prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity, pad, reciprocal
from planecode.algorithms.polynomials.horner import HornerEvaluator
from planecode.algorithms.polynomials.tree import SCHOOLBOOK, SubproductTree, expand

Leaves = Literal["horner", "matrices", "short_tree"]
_SLAB = 2**22  # coefficients of windows that are transformed at once, for a use that does not last


class Level(NamedTuple):
    arity: int
    windowed: bool  # the parent is transformed in windows of two children's length, and not whole


class TreeShape(NamedTuple):
    top: int  # the degree of a root
    fill: int  # how many points a root has. The rest of its zeros are 0, and as many of its terms are left out.
    chunk: int  # f is cut into polynomials of this length
    levels: tuple[Level, ...]
    leaves: Leaves


class _Roots:
    """Σ f_k·series[k] in powers of 1/x, from f of shape (r, g, K, ·) to `terms` terms for each root of a group.

    `series` has shape (g, K, roots, chunks·chunk + terms - 1), lowest power first.
    """

    def __init__(self, field: Field, series: Array, chunk: int, terms: int) -> None:
        windows = sliding_window_view(series, chunk + terms - 1, axis=-1)[..., ::chunk, :][..., ::-1, :]
        groups, _, roots, chunks, _ = windows.shape
        self.chunk = chunk
        self.length = chunks * chunk
        fixed = windows.swapaxes(2, 3).reshape(groups, -1, roots, chunk + terms - 1)
        self.product = field.multiplier(fixed, chunk, chunk - 1, chunk - 1 + terms)

    def __call__(self, f: Array) -> Array:
        return self.product(pad(f, self.length).reshape(*f.shape[:2], -1, self.chunk))


def _reciprocals(field: Field, nodes: Array, terms: int) -> Array:
    """The first terms of each 1/M, zeros included."""
    degree = nodes.shape[-1] - 1
    return pad(reciprocal(field, nodes, max(terms - degree + 1, 1)), max(terms, degree))[..., -terms:]


def _fractions(field: Field, factors: Array, nodes: Array, terms: int) -> Array:
    """The first terms of g/M past its polynomial part, for each factor g and each node M: (K, nodes, terms)."""
    chunk = (1 << (2 * terms - 1).bit_length()) - terms + 1
    length = -(-factors.shape[1] // chunk) * chunk
    step = max(1, _SLAB // (2 * length))
    parts = []
    for first in range(0, len(nodes), step):
        series = _reciprocals(field, nodes[first : first + step], length + terms - 1)
        parts.append(_Roots(field, series[None, None], chunk, terms)(factors[:, None, None])[:, 0])
    return np.concatenate(parts, axis=1)


class _Descent:
    """One level, from (r, parents, d) to the children."""

    def __init__(self, field: Field, tree: SubproductTree, size: int, level: Level) -> None:
        child = size // level.arity
        self.windowed = level.windowed
        cofactors = tree.cofactors(child, level.arity)
        self.child = child
        if level.windowed:
            parts = pad(cofactors[..., :-1].reshape(len(cofactors), level.arity, -1, child), child + 1)
            parts[..., -1, -1] = field.ones(())
            self.product = field.multiplier(parts.swapaxes(1, 2)[:, ::-1], 2 * child, child, 2 * child)
        else:
            self.product = field.multiplier(cofactors[:, None], size, size - child, size)

    def __call__(self, parents: Array) -> Array:
        if self.windowed:
            r, count, size = parents.shape
            *outer, step = parents.strides
            shape = r, count, size // self.child - 1, 2 * self.child
            children = self.product(as_strided(parents, shape, (*outer, self.child * step, step), writeable=False))
        else:
            children = self.product(parents[:, :, None])
        return children.reshape(len(parents), -1, self.child)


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


def _short_tree(field: Field, nodes: Array, points: Array) -> LinearMap:
    sizes = (points.shape[1] >> k for k in range(1, points.shape[1].bit_length()))
    pairs = (expand(field, points.reshape(len(points), -1, 2, size)) for size in sizes)
    return field.short_tree([pair[:, :, ::-1].reshape(len(points), -1, pair.shape[3]) for pair in pairs])


_LEAVES: dict[str, Callable[[Field, Array, Array], LinearMap]] = {
    "horner": _Leaves,
    "matrices": _LeafMatrices,
    "short_tree": _short_tree,
}


class TreeEvaluator:
    """From (r, g, length) coefficients to the (r, g, m) values at `points`.

    With K `factors` g_k there is one group of points, and (r, K, length) coefficients give the values of Σ f_k·g_k.
    """

    def __init__(
        self, field: Field, points: Array, length: int, shape: TreeShape, factors: Array | None = None
    ) -> None:
        self.groups, self.count = points.shape
        self.top = shape.top
        self.fill = shape.fill
        leaf = shape.top // prod(level.arity for level in shape.levels)
        roots = -(-self.count // shape.fill)
        spread = pad(pad(points, roots * shape.fill).reshape(-1, shape.fill), shape.top)
        tree = SubproductTree(field, spread, min(leaf, SCHOOLBOOK), shape.top)
        # A cofactor's zeros at 0 lift the terms that are left out into the polynomial part.
        nodes = tree.nodes[shape.top][:, shape.top - shape.fill :]
        terms = -(-length // shape.chunk) * shape.chunk + shape.fill - 1
        if factors is None:
            series = _reciprocals(field, nodes, terms).reshape(self.groups, 1, roots, terms)
        else:
            series = _fractions(field, factors, nodes, terms)[None]
        self.roots = _Roots(field, series, shape.chunk, shape.fill)
        self.levels = []
        size = shape.top
        for level in shape.levels:
            self.levels.append(_Descent(field, tree, size, level))
            size //= level.arity
        self.leaves = _LEAVES[shape.leaves](field, tree.nodes[leaf], tree.points.reshape(-1, leaf))

    def __call__(self, polynomials: Array) -> Array:
        inputs = len(polynomials)
        nodes = self.roots(polynomials.reshape(inputs, self.groups, -1, polynomials.shape[2]))
        nodes = pad(nodes.reshape(inputs, -1, self.fill), self.top)
        for level in self.levels:
            nodes = level(nodes)
        values = self.leaves(nodes).reshape(inputs, self.groups, -1, self.top)[..., : self.fill]
        return values.reshape(inputs, self.groups, -1)[..., : self.count]
