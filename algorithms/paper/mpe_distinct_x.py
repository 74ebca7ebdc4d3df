"""MPE-DistinctX (Algorithm 2): reshape to y-degree 0, then evaluate at the x's."""

from collections.abc import Sequence

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.polynomials.substitution import substitution_evaluator
from planecode.algorithms.polynomials.tree import vanishing


class MpeDistinctX:
    """From shape (r, rows, columns) to the (r, n) values at points with distinct x's."""

    def __init__(self, field: Field, xs: Array, steps: Sequence[Step], rows: int, columns: int) -> None:
        # With few points, as the later parts of a split have, f first shrinks to their size.
        self.narrow = Remainder(field, vanishing(field, xs[None])[0], columns) if columns > len(xs) else None
        self.reshape = Reshape(field, steps[:-1], rows, min(columns, len(xs)))
        # The last step puts a polynomial in x for each power of y. That goes together with the evaluation.
        powers = steps[-1].tails[: self.reshape.rows - 1, 0] if steps else field.zeros((0, 1))
        self.evaluate = substitution_evaluator(field, xs, powers, self.reshape.columns)

    def __call__(self, f: Array) -> Array:
        return self.evaluate(self.reshape(self.narrow(f) if self.narrow else f))[:, 0]
