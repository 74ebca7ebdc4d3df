"""The search for the cheapest shape of a remainder tree."""

from collections.abc import Iterator
from dataclasses import astuple
from math import inf

from planecode.algorithms.fields.base import Field
from planecode.algorithms.polynomials.cost import Cost, horner_cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.remainder_tree import Leaves, Level, TreeShape

DENSE_ENTRIES = 2**20  # the largest matrix that stands in for a tree
_LEVELS = Level(4, False), Level(4, True), Level(8, True), Level(16, True)
_SHORT_TREE = 128  # its largest nodes: their siblings must stay in the cache
_Descent = tuple[Cost, tuple[Level, ...], Leaves]


def _leaves(field: Field, points: int, size: int, inputs: int) -> Iterator[_Descent]:
    costs = field.costs
    count = points // size
    by_horner = product_cost(field, count, 1, 1, 2 * size) + horner_cost(field, points, size)
    yield by_horner + pass_cost(field, 2 * points), (), "horner"
    if points * size <= DENSE_ENTRIES and size <= 2 * inputs:  # tabulating costs as much as `size` inputs
        matrices = Cost(*(count * part for part in astuple(matrix_cost(field, size, size))))
        yield matrices + pass_cost(field, points), (), "matrices"
    if field.short_tree_cost < inf and size <= _SHORT_TREE:
        # Nodes go sixteen at a time, and each level adds about four terms' time.
        each = -(-count // 16) * 16 * size * ((size + 4 * size.bit_length()) * field.short_tree_cost + costs.element)
        yield Cost(2 * costs.call, each, 4 * points * size.bit_length()), (), "short_tree"


def _level_cost(field: Field, points: int, size: int, level: Level) -> Cost:
    if level.windowed:
        windows = product_cost(field, points // size, level.arity - 1, level.arity, 2 * size // level.arity)
        return windows + Cost(2 * field.costs.call)
    return product_cost(field, points // size, 1, level.arity, size)


def _descent(field: Field, points: int, top: int, inputs: int) -> _Descent:
    """The cheapest way down from roots of this size, which hold so many points in all."""
    best: dict[int, _Descent] = {}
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
