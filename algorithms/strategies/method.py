"""What the planner needs of each way to encode."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.reshapers.precompute import Options
from planecode.algorithms.strategies.chains import Chain
from planecode.algorithms.strategies.state import State

BATCH_ENTRIES = 2**19  # intermediate results of one call: about what the caches hold
_FEW = 16  # monomials or positions, up to which work for each pair of them counts as linear


class Method(ABC):
    """A prepared map from (r, k) messages to (r, n) codewords. `problem` is of the kind that the method is for."""

    name: ClassVar[str]  # stored in plans, so it never changes
    strategy: ClassVar[str]
    summary: ClassVar[str]  # for the planner's reason
    symmetric: ClassVar[bool] = False  # exchanging x and y changes nothing
    chains: Sequence[Chain] = ()
    limb_map: LimbMap | None = None  # the same map, if it can do without Python integers
    batch: int  # the most messages that one call should take

    @staticmethod
    @abstractmethod
    def cost(outline: Any) -> tuple[Cost, float]:
        """Of encoding, and nanoseconds to prepare, from the sizes that its problem gives."""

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
