"""Strategy `fibre`: each row f_j(x) at the distinct x's, then one polynomial in y for each x.

Beelen, Rosenkilde and Solomatov, *Fast encoding of AG codes over C_ab curves*.
"""

from collections import Counter

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.cost import Cost, pass_cost
from planecode.algorithms.polynomials.multipoint import evaluation_cost, evaluator
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method, State
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.support import Outline


def _costs_in_y(outline: Outline) -> tuple[Cost, Cost]:
    """On the whole grid of distinct x's and y's; and on each fibre's own points, in classes of like size."""
    field = outline.field
    rows = outline.rows
    xs = outline.distinct_xs
    counts: Counter[int] = Counter()
    largest = {}
    for size, count in outline.fibres:
        counts[size.bit_length()] += count
        largest[size.bit_length()] = size
    own = sum((evaluation_cost(field, count, largest[bits], rows) for bits, count in counts.items()), Cost())
    return evaluation_cost(field, 1, outline.distinct_ys, rows, xs).repeated(xs), own


class Fibres(Method):
    name = "fibres"
    strategy = "fibre"
    summary = "univariate evaluations along the fibres"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        rows = outline.rows
        xs = outline.distinct_xs
        in_x = evaluation_cost(field, 1, xs, outline.columns, rows)
        in_y = min(_costs_in_y(outline), key=Cost.time)
        between = Cost(field.costs.call, 2 * outline.length * field.costs.element, 2 * rows * xs * field.dtype.itemsize)
        return in_x.repeated(rows) + in_y + between, 30 * (in_x + in_y + pass_cost(field, outline.length)).time()

    @classmethod
    def superlinear(cls, outline: Outline) -> str | None:
        spread = outline.dwarfed_by(outline.rows * outline.distinct_xs)
        return "every row of the message is evaluated at every x" if spread else None

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        field = problem.field
        support = problem.support
        points = problem.points
        xs = points.distinct_xs()
        rows = support.rows
        self.support = support
        self.in_x = evaluator(field, xs[None], support.columns, rows)
        on_grid, own = _costs_in_y(problem.outline)
        self.on_grid = on_grid.time() <= own.time()
        self.classes = []
        if self.on_grid:
            ys = points.ys[np.unique(points.y_ranks, return_index=True)[1]]
            self.in_y = evaluator(field, ys[None], rows, len(xs))
            places = points.x_ranks * len(ys) + points.y_ranks
        else:
            places = np.empty(len(points), np.int64)
            taken = 0
            bits = np.frexp(points.fibre_sizes)[1]
            for fibres in (np.flatnonzero(bits == size_class) for size_class in np.unique(bits)):
                sizes = points.fibre_sizes[fibres, None]
                # A short fibre repeats its last point.
                members = points.fibre_starts[fibres, None] + np.minimum(np.arange(sizes.max()), sizes - 1)
                places[members] = taken + np.arange(members.size).reshape(members.shape)
                chosen = slice(None) if len(fibres) == len(xs) else fibres
                self.classes.append((chosen, evaluator(field, points.ys[members], rows)))
                taken += members.size
        self.places = places[points.places]
        self.batch = max(1, BATCH_ENTRIES // 4 // max(rows * len(xs), int(places.max()) + 1))

    def __call__(self, messages: Array) -> Array:
        f = self.support.polynomials(messages)
        inputs = len(messages)
        by_x = self.in_x(f.reshape(-1, 1, f.shape[2])).reshape(inputs, f.shape[1], -1).transpose(0, 2, 1)
        if self.on_grid:
            values = self.in_y(by_x.reshape(-1, 1, f.shape[1])).reshape(inputs, -1)
        else:
            parts = [in_y(by_x[:, fibres]).reshape(inputs, -1) for fibres, in_y in self.classes]
            values = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return values.take(self.places, axis=1)
