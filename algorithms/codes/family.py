"""What every family of codes offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

from planecode.algorithms.decoders.base import Code, Decoder
from planecode.algorithms.decoders.dense import DenseDecoder
from planecode.algorithms.decoders.patch import PatchDecoder
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.binary.shard_map import ShardMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import check_dimension, elimination_cost
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.planner import load, precompute
from planecode.algorithms.strategies.problem import Problem
from planecode.algorithms.systematic.information_set import (
    InformationSet,
    Solver,
    check_rank,
    precompute_information_set,
)

_QUICK_SECONDS = 0.1


class Family(ABC):
    """One code of a family, made from its kind's members. That is quick: it lists no points until it is asked to."""

    strategies: tuple[str, ...] = ("auto", "direct", "reshape", "shear", "fibre")

    # The members that register it again, one spelling for all that mean the same. The id is their hash.
    canonical: dict[str, Any]
    length: int | None  # None while the points are still to be searched for
    expected_length: int
    dimension: int
    variables = 2
    has_structured_information_set = False  # known without a look at the points

    def __init__(self, field: Field, limits: Limits) -> None:
        self.field = field
        self.limits = limits

    @cached_property
    @abstractmethod
    def problem(self) -> Problem:
        """The map to compute, once `length` is known."""

    @abstractmethod
    def estimate(self, strategy: str) -> Estimate:
        """Of the job that makes the plan."""

    def designed_distance(self) -> int | None:
        """A proven lower bound on the minimum distance, once `length` is known."""
        return None

    def decoders(self, code: Code) -> list[Decoder]:
        return [DenseDecoder(code), PatchDecoder(code)]

    def found_points(self, progress: Progress) -> Array | None:
        """Points that take a search. They are stored with the plan."""
        return None

    def with_points(self, points: Array) -> Self:
        """This code, once `found_points` has given these."""
        return self

    def information_set(self) -> InformationSet | None:
        """The lexicographically first, if it takes no elimination. Stored plans rely on this never being withdrawn."""
        return None

    def systematic_encoder(self, solver: Solver, plan_seconds: float) -> LinearMap | None:
        """From (r, k) symbols at the information set to codewords, if that beats `solver` followed by the plan."""
        return None

    def shard_map(self, known: Array, wanted: Array) -> ShardMap | None:
        """From the shards at k rising positions to those at others, if a program of additive FFTs can do that."""
        return None

    def inverse(self) -> LinearMap | None:
        """From (r, n) codewords to their coefficients, if that beats solving the information set."""
        return None

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        """Seconds and bytes of the job's dense solve, for a known length. Refuses what can be told at once."""
        if self.has_structured_information_set or self.information_set():
            return 0.0, 0.0
        problem = self.problem
        k = self.dimension
        costs = self.field.costs
        system = problem.system(lambda messages: messages)
        distinct = len(problem.distinct_positions())
        check_rank(distinct, k, "at most ")
        check_dimension(system, distinct, self.limits, "systematic")
        direct = self.estimate("direct")
        elimination = 1e-9 * distinct * k * (k * costs.matrix + 32 * costs.element) + 1e-4 * k
        if direct.seconds + k * direct.encode_seconds + elimination < _QUICK_SECONDS:
            encode = load(problem, precompute(problem, "direct"))
            check_rank(len(precompute_information_set(problem, None, encode, self.limits, "systematic")["places"]), k)
        seconds, memory = elimination_cost(self.field, k)
        return seconds + system.encodings * encode_seconds, memory

    def sequence_cost(self, strategy: str, sequence: Sequence[int]) -> tuple[float, float]:
        """Seconds and bytes for a forced reshaping sequence. Only asked where the strategy reshapes."""
        raise NotImplementedError

    def interpolation_cost(self, y_degree: int) -> tuple[float, float]:
        """Seconds and bytes. Refuses a degree that is too low."""
        raise InputError("interpolation_y_degree is given, but interpolation takes points in two variables")
