"""The interface that all decoders share. None is trusted: what it finds is encoded again and compared."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.strategies.problem import Problem
from planecode.algorithms.systematic.information_set import Solver


@dataclass(frozen=True, eq=False)
class Code:
    """What every decoder may use."""

    id: str
    problem: Problem
    encode: LinearMap  # from (r, k) coefficients to (r, n) codewords
    encode_seconds: float  # for one message, roughly
    limits: Limits
    information: Callable[[], Solver | None]  # of an information set that takes no new elimination

    @property
    def field(self) -> Field:
        return self.problem.field


@dataclass(frozen=True)
class Offer:
    """What a decoder would do for one pattern of erasures, and at what price."""

    dimension: int  # as the limit on dense solves counts it
    seconds: float  # to build, roughly
    build: Callable[[], Solver]


class Decoder(ABC):
    """Making one costs nothing. It derives what it needs when it is first used."""

    def __init__(self, code: Code) -> None:
        self.code = code

    @abstractmethod
    def offer(self, erased: Array) -> Offer | None:
        """For words whose symbols are unknown where `erased` is true. None if this decoder cannot serve them."""
