"""What every family of codes offers. A family makes one code from its kind's members."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.elimination import elimination_cost
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.method import State


@dataclass(frozen=True)
class Preparation:
    """The members that every kind takes, and that say how its job prepares it."""

    strategy: str = "auto"
    reshaping_sequence: list[int] | None = None
    interpolation_y_degree: int | None = None
    systematic: bool = False
    exact_distance: bool = False
    weight_distribution: bool = False


class Family(ABC):
    """A code that is checked, but not precomputed. Making one is quick, since a request waits for it."""

    strategies: tuple[str, ...] = ("auto",)
    # The members that register it again, one spelling for all that mean the same. The id is their hash.
    canonical: dict[str, Any]
    length: int | None  # None while only the job can tell
    expected_length: int
    dimension: int
    variables = 2  # of its polynomials. The description names any other number.
    is_echelon = False  # whether it always encodes by its echelon generator, so that `systematic` is left out of the id
    has_known_dimension = True  # if not, only the job can tell, and `dimension` is what is expected
    is_exact_if_small = False  # whether the job finds the true distance of a small code unasked
    needs_no_exact_distance = False  # whether it is certain to, so that the member is left out of the id
    closed_under: tuple[str, ...] = ()  # the steps of `derive` that lead to a code of the same kind

    def __init__(self, field: Field, limits: Limits) -> None:
        self.field = field
        self.limits = limits

    @abstractmethod
    def estimate(self, strategy: str) -> Estimate:
        """Of the job."""

    @abstractmethod
    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        """The job: whatever is too slow to derive at each load. It is stored, so it is the same on every CPU."""

    @abstractmethod
    def load(self, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        """`limits` bind the code's requests. The family's own are lifted once it is stored."""

    def designed_distance(self) -> int | None:
        """A proven lower bound on the minimum distance, once `length` is known."""
        return None

    def members_after(self, step: str, positions: Array) -> dict[str, Any]:
        """Those of the code that a step of `closed_under` gives. That code has a word other than 0."""
        raise NotImplementedError

    def dual_distance(self) -> int | None:
        """The designed distance of a dual that is of the same kind and has a word other than 0."""
        return None

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        """Seconds and bytes to find the first information set, for a known length. Refuses what can be told at once."""
        seconds, memory = elimination_cost(self.field, self.dimension)
        return seconds + self.dimension * encode_seconds, memory

    def sequence_cost(self, strategy: str, sequence: Sequence[int]) -> tuple[float, float]:
        """Seconds and bytes for a forced reshaping sequence. Only asked where the strategy reshapes."""
        raise NotImplementedError

    def interpolation_cost(self, y_degree: int) -> tuple[float, float]:
        """Seconds and bytes. Refuses a degree that is too low."""
        raise InputError("interpolation_y_degree is given, but interpolation takes points in two variables")
