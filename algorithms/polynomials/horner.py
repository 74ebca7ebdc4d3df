"""Evaluation at fixed points by Horner's rule."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad

LANES = 128  # groups that `Field.horner` needs to run at full speed


class HornerEvaluator:
    def __init__(self, field: Field, points: Array, length: int) -> None:
        self.field = field
        self.groups, self.count = points.shape
        self.copies = min(-(-LANES // self.groups), self.count)  # few groups are cut into more
        self.points = pad(points, -(-self.count // self.copies) * self.copies)
        self.points = np.ascontiguousarray(self.points.reshape(self.groups * self.copies, -1).T)

    def __call__(self, polynomials: Array) -> Array:
        coefficients = polynomials.transpose(0, 2, 1)
        if self.copies > 1:
            coefficients = np.repeat(coefficients, self.copies, axis=2)
        values = self.field.horner(coefficients, self.points).transpose(0, 2, 1)
        return values.reshape(len(values), self.groups, -1)[..., : self.count]
