"""Evaluation by reshaping, at points with distinct x's and at any set that is split into such parts."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.polynomials.multipoint import substitution_evaluator
from planecode.algorithms.polynomials.tree import vanishing


class MpeDistinctX:
    """MPE-DistinctX (Algorithm 2): reshape to y-degree 0, then evaluate at the x's.

    From shape (r, rows, columns) to the (r, n) values at points with distinct x's.
    """

    def __init__(self, field: Field, xs: Array, steps: Sequence[Step], rows: int, columns: int) -> None:
        # If f is wider than the points are many, as for the last parts of a split, it is first reduced to that width.
        self.narrow = Remainder(field, vanishing(field, xs[None])[0], columns) if columns > len(xs) else None
        self.reshape = Reshape(field, steps[:-1], rows, min(columns, len(xs)))
        # The last step replaces each power of y by a polynomial in x. The evaluator does that step itself.
        powers = steps[-1].tails[: self.reshape.rows - 1, 0] if steps else field.zeros((0, 1))
        self.evaluate = substitution_evaluator(field, xs, powers, self.reshape.columns)

    def __call__(self, f: Array) -> Array:
        return self.evaluate(self.reshape(self.narrow(f) if self.narrow else f))[:, 0]


class MpeSplit:
    """For a set with repeated x's: MPE-DistinctX on each layer. The values come in the given order of the points."""

    def __init__(self, points: PointSet, chains: Sequence[Sequence[Step]], rows: int, columns: int) -> None:
        # A layer keeps the given order, so that a set with distinct x's needs no permutation.
        layers = [layer[np.argsort(points.firsts[layer])] for layer in points.layers()]
        self.parts = [
            MpeDistinctX(points.field, points.xs[layer], steps, rows, columns)
            for layer, steps in zip(layers, chains, strict=True)
        ]
        self.places = np.argsort(np.concatenate(layers))[points.places]
        self.in_order = len(layers) == 1 and len(points) == len(self.places)

    def __call__(self, f: Array) -> Array:
        if self.in_order:
            return self.parts[0](f)
        return np.concatenate([part(f) for part in self.parts], axis=1).take(self.places, axis=1)
