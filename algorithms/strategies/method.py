"""A method is one way to encode: what the planner needs of it, and what is stored of its precomputation."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from planecode.algorithms.fields.base import Array, Field, Shards
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.reshapers.options import Options

if TYPE_CHECKING:
    from planecode.algorithms.paper.reshape import Step

# JSON data whose leaves may also be arrays of integers (dtype object included).
State = dict[str, Any]
BATCH_ENTRIES = 2**19  # intermediate results of one call: about what the caches hold
_FEW = 16  # monomials or positions, up to which work for each pair of them counts as linear


def store_steps(field: Field, steps: "list[Step]") -> list[State]:
    return [{"eta": step.eta, "block": step.block, "tails": field.to_integers(step.tails)} for step in steps]


def load_steps(field: Field, stored: list[State]) -> "list[Step]":
    from planecode.algorithms.paper.reshape import Step

    return [Step(step["eta"], step["block"], field.from_integers(step["tails"])) for step in stored]


@dataclass(frozen=True, eq=False)
class Chain:
    purpose: str  # "encode" or "interpolate"
    field: Field
    n: int
    steps: "list[Step]"
    swapped: bool = False  # its x is the user's y
    shear: Array | None = None  # for interpolation, the θ of the points (x, θx + y)

    def _reshapers(self) -> Iterator[tuple[int, int, Array]]:
        """(η, δ, ĝ), by falling η."""
        for step in self.steps:
            for k in reversed(range(len(step.tails))):
                yield step.eta + k * step.block, step.delta, trim_bivariate(self.field, step.tails[k])

    @property
    def balanced(self) -> bool:
        from planecode.algorithms.paper.compute_reshaper import balanced_bound

        return all(step.tails.shape[2] - 1 <= balanced_bound(self.n, step.delta) for step in self.steps)

    def describe(self, polynomials: bool, write: Callable[[Array], Any]) -> dict[str, Any]:
        """`write` turns an array of integer forms into JSON lists."""
        from planecode.algorithms.fields.quadratic import QuadraticExtension
        from planecode.algorithms.paper.compute_reshaper import balanced_bound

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


class Method(ABC):
    """A prepared map from (r, k) messages to (r, n) codewords. `problem` is of the kind that the method is for."""

    name: ClassVar[str]  # stored in plans, so it never changes
    strategy: ClassVar[str]
    summary: ClassVar[str]  # for the planner's reason
    symmetric: ClassVar[bool] = False  # exchanging x and y changes nothing
    chains: Sequence[Chain] = ()
    parts = 1  # that it splits the points into, each with reshapers of its own
    limb_map: LimbMap | None = None  # the same map, if it can do without Python integers
    batch: int  # the most messages that one call should take

    @staticmethod
    @abstractmethod
    def cost(outline: Any) -> tuple[Cost, float]:
        """Of encoding, and nanoseconds to prepare, from the sizes that its problem gives."""

    @classmethod
    def summary_for(cls, outline: Any) -> str:
        return cls.summary

    @classmethod
    def superlinear(cls, outline: Any) -> str | None:
        """Why the work at these sizes is far more than that of reading a message and writing a word, if it is."""
        is_dense = cls.strategy == "direct" and min(outline.length, outline.monomials) > _FEW
        return "its work grows as a product of the sizes" if is_dense else None

    @staticmethod
    def precompute(problem: Any, options: Options) -> State:
        """What is slow enough to be stored. The constructor derives the rest."""
        return {}

    @abstractmethod
    def __init__(self, problem: Any, state: State) -> None: ...

    @abstractmethod
    def __call__(self, messages: Array) -> Array: ...

    def on_shards(self, message: Shards) -> Array | None:
        """From k shards to n, if the method can do without transposing them."""
        return None
