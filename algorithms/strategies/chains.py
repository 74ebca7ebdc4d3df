"""The reshapers of one ideal, as they are stored and as users see them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.compute_reshaper import balanced_bound
from planecode.algorithms.paper.reshape import Step
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.strategies.state import State


def store_steps(field: Field, steps: list[Step]) -> list[State]:
    return [{"eta": step.eta, "block": step.block, "tails": field.to_integers(step.tails)} for step in steps]


def load_steps(field: Field, stored: list[State]) -> list[Step]:
    return [Step(step["eta"], step["block"], field.from_integers(step["tails"])) for step in stored]


@dataclass(frozen=True, eq=False)
class Chain:
    purpose: str  # "encode" or "interpolate"
    field: Field
    n: int
    steps: list[Step]
    swapped: bool = False  # its x is the user's y
    shear: Array | None = None  # for interpolation, the θ of the points (x, θx + y)

    def _reshapers(self) -> Iterator[tuple[int, int, Array]]:
        """(η, δ, ĝ), by falling η."""
        for step in self.steps:
            for k in reversed(range(len(step.tails))):
                yield step.eta + k * step.block, step.delta, trim_bivariate(self.field, step.tails[k])

    @property
    def balanced(self) -> bool:
        return all(step.tails.shape[2] - 1 <= balanced_bound(self.n, step.delta) for step in self.steps)

    def describe(self, polynomials: bool, write: Callable[[Array], Any]) -> dict[str, Any]:
        """`write` turns an array of integer forms into JSON lists."""
        field = self.field
        steps = []
        for eta, delta, tail in self._reshapers():
            step = {"eta": eta, "delta": delta, "x_degree": tail.shape[1] - 1, "bound": balanced_bound(self.n, delta)}
            if polynomials:
                low, top = (write(field.to_integers(rows)) for rows in (field.neg(tail), field.ones((1, 1))))
                step["polynomial"] = low + [[]] * (eta - len(tail)) + top
            steps.append(step)
        chain = {"purpose": self.purpose, "n": self.n, "swapped": self.swapped, "steps": steps}
        if isinstance(field, QuadraticExtension):
            chain["theta_polynomial"] = write(field.theta_polynomial())
        if self.shear is not None:
            chain["shear"] = write(field.to_integers(self.shear))[0]
        return chain
