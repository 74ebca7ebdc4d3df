"""Reshape (Algorithm 1), with several blocks a step, and modular composition by it."""

from collections.abc import Sequence
from dataclasses import dataclass

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import SumOfProducts
from planecode.algorithms.polynomials.modulus import Remainder


@dataclass(frozen=True, eq=False)
class Step:
    """Lowers the y-degree to below η. Reshaper k is y^(η + k·block) - tails[k]; the paper's steps have one."""

    eta: int
    block: int
    tails: Array

    @property
    def delta(self) -> int:
        """The tails' y-degrees are below this, so that a block times a tail stays below y^η."""
        return self.eta + 1 - self.block


class Reshape:
    """f ↦ f̂ ∈ f + I of lower y-degree, from shape (r, rows, columns) to (r, `self.rows`, `self.columns`)."""

    def __init__(self, field: Field, steps: Sequence[Step], rows: int, columns: int) -> None:
        self.field = field
        self.steps = []
        for step in steps:
            if rows > step.eta:
                blocks = -(-(rows - step.eta) // step.block)
                times_tails = SumOfProducts(field, step.tails[:blocks], step.block, columns)
                self.steps.append((step.eta, blocks, step.block, times_tails))
                rows = step.eta
                columns = times_tails.columns
        self.rows = rows
        self.columns = columns

    def __call__(self, f: Array) -> Array:
        for eta, blocks, block, times_tails in self.steps:
            inputs, _, columns = f.shape
            low = f[:, :eta]
            high = pad(f[:, eta:], blocks * block, axis=1)
            f = pad(times_tails(high.reshape(inputs, blocks, block, columns)), eta, axis=1)
            f[..., :columns] = self.field.add(f[..., :columns], low)
        return f


class ModComp:
    """ModComp (Algorithm 6): f ↦ f(x, A) rem M, from shape (r, rows, columns) to the (r, n) coefficients."""

    def __init__(self, field: Field, M: Array, steps: Sequence[Step], rows: int, columns: int) -> None:
        self.narrow = Remainder(field, M, columns) if columns >= len(M) else None
        self.reshape = Reshape(field, steps, rows, min(columns, len(M) - 1))
        self.remainder = Remainder(field, M, self.reshape.columns)

    def __call__(self, f: Array) -> Array:
        return self.remainder(self.reshape(self.narrow(f) if self.narrow else f)[:, 0])
