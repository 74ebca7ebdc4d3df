"""Evaluation at a set with repeated x's, split into x-valency many sets without."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.paper.mpe_distinct_x import MpeDistinctX
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Step


class MpeSplit:
    """MPE-DistinctX on each layer of any point set. The values come in the order that the points were given in."""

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
