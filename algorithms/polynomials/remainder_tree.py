"""Evaluation by a scaled remainder tree (Bernstein, 2004), and the search for the cheapest shape of one.

A node M of degree d holds the first d terms of f/M in powers of 1/x, lowest power first, and passes them to a child by
a middle product with the child's cofactor. The roots take theirs straight from f, which is cheaper than the top levels
would be. The leaves end by Horner's rule, which also serves short polynomials alone.
"""

from collections.abc import Callable, Iterator
from dataclasses import astuple
from math import prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity, pad, reciprocal
from planecode.algorithms.polynomials.cost import Cost, horner_cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.tree import SCHOOLBOOK, SubproductTree, expand

HORNER_GROUPS = 128  # that `Field.horner` needs to run at full speed
Leaves = Literal["horner", "matrices", "short_tree"]
_SLAB = 2**22  # coefficients of windows that are transformed at once, for a use that does not last
DENSE_ENTRIES = 2**20  # the largest matrix that stands in for a tree


class HornerEvaluator:
    def __init__(self, field: Field, points: Array, length: int) -> None:
        self.field = field
        self.groups, self.count = points.shape
        self.copies = min(-(-HORNER_GROUPS // self.groups), self.count)  # few groups are cut into more
        self.points = pad(points, -(-self.count // self.copies) * self.copies)
        self.points = np.ascontiguousarray(self.points.reshape(self.groups * self.copies, -1).T)

    def __call__(self, polynomials: Array) -> Array:
        coefficients = polynomials.transpose(0, 2, 1)
        if self.copies > 1:
            coefficients = np.repeat(coefficients, self.copies, axis=2)
        values = self.field.horner(coefficients, self.points).transpose(0, 2, 1)
        return values.reshape(len(values), self.groups, -1)[..., : self.count]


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
        # A root with fewer than `top` points is filled up with factors x. Those are dropped here, and so are as many of
        # its terms: on the way down they would only reach the polynomial part, which a middle product leaves out.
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


_LEVELS = Level(4, False), Level(4, True), Level(8, True), Level(16, True)
_SHORT_TREE = 128  # its largest nodes: their siblings must stay in the cache
_WayDown = tuple[Cost, tuple[Level, ...], Leaves]


def short_tree_cost(field: Field, nodes: int, size: int) -> Cost:
    """Nodes go sixteen at a time, and each level adds about four terms for each point."""
    points = -(-nodes // 16) * 16 * size
    each = points * ((size + 4 * size.bit_length()) * field.prices.short_tree + field.costs.element)
    return Cost(2 * field.costs.call, each, 4 * nodes * size * size.bit_length())


def _leaves(field: Field, points: int, size: int, inputs: int) -> Iterator[_WayDown]:
    count = points // size
    by_horner = product_cost(field, count, 1, 1, 2 * size) + horner_cost(field, points, size)
    yield by_horner + pass_cost(field, 2 * points), (), "horner"
    if points * size <= DENSE_ENTRIES and size <= 2 * inputs:  # tabulating costs as much as `size` inputs
        matrices = Cost(*(count * part for part in astuple(matrix_cost(field, size, size))))
        yield matrices + pass_cost(field, points), (), "matrices"
    if field.has_short_tree and size <= _SHORT_TREE:
        yield short_tree_cost(field, count, size), (), "short_tree"


def _level_cost(field: Field, points: int, size: int, level: Level) -> Cost:
    if level.windowed:
        windows = product_cost(field, points // size, level.arity - 1, level.arity, 2 * size // level.arity)
        return windows + Cost(2 * field.costs.call)
    return product_cost(field, points // size, 1, level.arity, size)


def _descent(field: Field, points: int, top: int, inputs: int) -> _WayDown:
    """The cheapest way down from roots of this size, which hold so many points in all."""
    best: dict[int, _WayDown] = {}
    for size in (1 << k for k in range(2, top.bit_length())):
        options = list(_leaves(field, points, size, inputs))
        for level in _LEVELS:
            if below := best.get(size // level.arity):
                options.append((_level_cost(field, points, size, level) + below[0], (level, *below[1]), below[2]))
        best[size] = min(options, key=lambda option: option[0].price(field, inputs))
    return best[top]


def tree_shapes(
    field: Field, groups: int, count: int, length: int, inputs: int, factors: int = 1
) -> Iterator[tuple[Cost, TreeShape]]:
    """Shapes worth comparing, for polynomials of this length at groups of `count` points.

    With several `factors`, the roots take a sum of so many products.
    """
    largest = ((min(count, length) if factors == 1 else count) - 1).bit_length()
    for top in (2**k for k in range(max(largest - 4, 2), largest + 1)):
        cuts = {(top, min(top, length)), (top, min(3 * top, length))}
        if top < length < 1.5 * top:  # fewer points at a root leave room for all of f in a transform of two roots' size
            cuts.add((2 * top + 1 - length, length))
        counts = {-(-count // fill) for fill, _ in cuts}
        descents = {roots: _descent(field, groups * roots * top, top, inputs) for roots in counts}
        for fill, chunk in sorted(cuts):
            roots = -(-count // fill)
            cost, levels, leaves = descents[roots]
            cost += product_cost(field, groups, factors * -(-length // chunk), roots, _middle_length(chunk, fill))
            copies = pass_cost(field, groups * (length + 2 * count * (fill < top)))
            yield cost + copies, TreeShape(top, fill, chunk, levels, leaves)


def _middle_length(chunk: int, terms: int) -> int:
    """Of the transform for a middle product: it wraps around only at a power of two."""
    return min(1 << (chunk + terms - 2).bit_length(), 2 * chunk + terms - 2)
