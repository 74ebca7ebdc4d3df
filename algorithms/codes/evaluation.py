"""Evaluation codes: a message is a polynomial, and its codeword is its values at points, or its remainder."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np

from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode, LineThrough
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.linear.elimination import System, check_dimension, elimination_cost
from planecode.algorithms.linear.information_set import InformationSet, check_rank
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.progress import Progress, in_phases
from planecode.algorithms.strategies.method import Chain, State
from planecode.algorithms.strategies.planner import Plan, precompute, verify
from planecode.algorithms.strategies.problem import Problem

_QUICK_SECONDS = 0.1  # of an elimination that a registration waits for, to refuse a low rank at once


class EvaluationFamily(Family):
    """It gives its `problem`, and what its structure adds. It lists no points until it is asked to."""

    strategies: tuple[str, ...] = ("auto", "direct", "reshape", "shear", "fibre")
    has_structured_information_set = False  # known without a look at the points

    @cached_property
    @abstractmethod
    def problem(self) -> Problem:
        """The map to compute, once `length` is known."""

    def found_points(self, progress: Progress) -> Array | None:
        """Points that take a search. They are stored with the plan."""
        return None

    def with_points(self, points: Array) -> Self:
        """This code, once `found_points` has given these."""
        return self

    def line_codes(self, limits: Limits) -> list[LineCode]:
        """For a code on a whole grid: the code that each line along an axis lies in."""
        return []

    def decoders(self, code: "EvaluationCode") -> list[Decoder]:
        return []

    def completion_methods(self, code: "EvaluationCode") -> list[CompletionMethod]:
        return []

    def information_set(self) -> InformationSet | None:
        """As `LinearCode.structured_information_set`."""
        return None

    def inverse(self, code: "EvaluationCode") -> LinearMap | None:
        return None

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        y_degree = preparation.interpolation_y_degree
        searching, interpolating, planning = in_phases(
            progress, 1 if self.length is None else 0.01, y_degree is not None, 1
        )
        state: State = {"points": self.found_points(searching), "interpolation": None}
        problem = self._located(state).problem
        if y_degree is not None:
            state["interpolation"] = problem.precompute_interpolation(y_degree, interpolating)
        state["plan"] = precompute(problem, preparation.strategy, preparation.reshaping_sequence, planning)
        return state

    def load(self, state: State, limits: Limits, encode_seconds: float) -> "EvaluationCode":
        return EvaluationCode(self._located(state), state, limits, encode_seconds)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        if self.has_structured_information_set or self.information_set():
            return 0.0, 0.0
        problem = self.problem
        k = self.dimension
        system = problem.system(lambda messages: messages)
        distinct = problem.distinct_positions()
        check_rank(len(distinct), k, "at most ")
        check_dimension(system, len(distinct), self.limits, "systematic")

        costs = self.field.costs
        direct = self.estimate("direct")
        elimination = k * costs.seconds(call=30, matrix=k * len(distinct), element=32 * len(distinct))
        if direct.seconds + k * direct.encode_seconds + elimination < _QUICK_SECONDS:
            system = problem.system(Plan(problem, precompute(problem, "direct")))
            check_rank(len(InformationSet.by_elimination(system, distinct, self.limits, "systematic").positions), k)
        seconds, memory = elimination_cost(self.field, k)
        return seconds + system.encodings * encode_seconds, memory

    def _located(self, state: State) -> Self:
        return self if state["points"] is None else self.with_points(state["points"])


class EvaluationCode(LinearCode):
    """It encodes by a plan."""

    def __init__(self, family: EvaluationFamily, state: State, limits: Limits, encode_seconds: float) -> None:
        problem = family.problem
        distance = family.designed_distance()
        super().__init__(family.field, problem.length, family.dimension, distance, limits, encode_seconds)
        self.family = family
        self.problem = problem
        self.plan = Plan(problem, state["plan"])
        self.limb_map = self.plan.single.limb_map
        self.interpolator = problem.interpolator(state["interpolation"]) if state["interpolation"] else None
        self._remark = (state["interpolation"] or {}).get("remark")

    def encode(self, coefficients: Array) -> Array:
        return self.plan(coefficients)

    def encoding_seconds(self, words: int) -> float:
        return 1e-9 * self.plan.time(words) / words

    def encode_shards(self, coefficients: Shards) -> Array | None:
        return self.plan.on_shards(coefficients)

    def verify(self) -> None:
        verify(self.problem, self.plan)
        if self.interpolator is not None:
            self.problem.verify_interpolator(self.interpolator)

    def describe(self) -> dict[str, Any]:
        chains = self._chains()
        interpolator = self.interpolator
        has_reshapers = any(chain.steps for chain in chains)
        parts = self.plan.single.parts
        split = None
        if has_reshapers and parts > 1:
            axis = "y" if chains[0].swapped else "x"
            split = (
                f"The points are split into {parts} parts with distinct {axis}'s: "
                "whether the reshapers are balanced is a verdict on those parts, not on the whole set."
            )
        return {
            "strategy": self.plan.strategy,
            "reason": " ".join(filter(None, (self.plan.reason, split, self._remark))),
            "balanced": all(chain.balanced for chain in chains) if has_reshapers else None,
            "parts": parts if has_reshapers else None,
            "interpolation": interpolator and {"x_degree": interpolator.x_degree, "y_degree": interpolator.y_degree},
        }

    def reshapers(self, polynomials: bool, write: Callable[[Array], Any]) -> list[dict[str, Any]]:
        return [chain.describe(polynomials, write) for chain in self._chains()]

    @cached_property
    def line_codes(self) -> list[LineCode]:
        """Decoders and completions share them, and so their tables."""
        return self.family.line_codes(self.limits)

    def decoders(self) -> list[Decoder]:
        return self.family.decoders(self)

    def completion_methods(self) -> list[CompletionMethod]:
        return self.family.completion_methods(self)

    def lines_through(self, position: int) -> list[LineThrough]:
        """One along each axis, such as a grid's row. The first is along the last axis: on a curve, the fibre."""
        if self.problem.operation != "evaluate" or self.problem.variables < 2:
            return []
        coordinates, degrees = self._axes
        differs = coordinates != coordinates[:, position : position + 1]
        differences = differs.sum(axis=0)
        lines = []
        for axis, degree in reversed(list(enumerate(degrees))):
            positions = np.flatnonzero(differences == differs[axis])
            offsets = self.field.sub(coordinates[axis, positions], coordinates[axis, position : position + 1])
            lines.append(LineThrough(positions, offsets, degree + 1))
        return lines

    @cached_property
    def _axes(self) -> tuple[Array, list[int]]:
        """For each variable, its value at each point and its highest power in a message."""
        return self.problem.coordinates().T.copy(), self.problem.monomials().max(axis=0).tolist()

    def system(self) -> System:
        return self.problem.system(self.plan)

    def distinct_positions(self) -> Array:
        return self.problem.distinct_positions()

    def structured_information_set(self) -> InformationSet | None:
        return self.family.information_set()

    def inverse(self) -> LinearMap | None:
        return self.family.inverse(self)

    def _chains(self) -> list[Chain]:
        return [*self.plan.chains, *(self.interpolator.chains if self.interpolator else [])]
