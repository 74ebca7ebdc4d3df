"""MPE-DistinctX (Algorithm 2), and the split of a set with repeated x's into sets without."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.ideals import VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.polynomials.multipoint import evaluator
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.reshapers.precompute import Options, precompute_steps
from planecode.algorithms.reshapers.routes import Goal


class MpeDistinctX:
    """From shape (r, rows, columns) to the (r, n) values at points with distinct x's."""

    @staticmethod
    def precompute(field: Field, xs: Array, ys: Array, rows: int, columns: int, options: Options) -> list[Step]:
        goal = Goal(len(xs), rows, min(columns, len(xs)))
        return precompute_steps(VanishingIdeal(PointSet(field, xs, ys)), goal, options)

    def __init__(self, field: Field, xs: Array, steps: Sequence[Step], rows: int, columns: int) -> None:
        # With few points, as the later parts of a split have, f first shrinks to their size.
        self.narrow = Remainder(field, vanishing(field, xs[None])[0], columns) if columns > len(xs) else None
        self.reshape = Reshape(field, steps, rows, min(columns, len(xs)))
        self.evaluate = evaluator(field, xs[None], self.reshape.columns)

    def __call__(self, f: Array) -> Array:
        return self.evaluate(self.reshape(self.narrow(f) if self.narrow else f))[:, 0]


class MpeSplit:
    """MPE-DistinctX on each layer of any point set. The values come in the order that the points were given in."""

    @staticmethod
    def precompute(points: PointSet, rows: int, columns: int, options: Options) -> list[list[Step]]:
        chains, done = [], 0
        for layer in points.layers():
            part = options.share(done / len(points), (done := done + len(layer)) / len(points))
            chains.append(
                MpeDistinctX.precompute(points.field, points.xs[layer], points.ys[layer], rows, columns, part)
            )
        return chains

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
