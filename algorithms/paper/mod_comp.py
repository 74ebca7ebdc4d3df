"""ModComp (Algorithm 6): f ↦ f(x, A) rem M."""

from collections.abc import Sequence

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.polynomials.modulus import Remainder


class ModComp:
    """From shape (r, rows, columns) to the (r, n) coefficients."""

    def __init__(self, field: Field, M: Array, steps: Sequence[Step], rows: int, columns: int) -> None:
        self.narrow = Remainder(field, M, columns) if columns >= len(M) else None
        self.reshape = Reshape(field, steps, rows, min(columns, len(M) - 1))
        self.remainder = Remainder(field, M, self.reshape.columns)

    def __call__(self, f: Array) -> Array:
        return self.remainder(self.reshape(self.narrow(f) if self.narrow else f)[:, 0])
