"""Chooses a method, precomputes it, loads what was stored as a plan, and checks it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.reshapers.options import Options, Unbalanced
from planecode.algorithms.strategies.candidates import (
    BATCH,
    Candidate,
    for_batches,
)
from planecode.algorithms.strategies.method import Method, State
from planecode.algorithms.strategies.problem import Problem

_PATIENCE = 2  # `auto` gives reshaping up where a reshaper is over about twice its bound


def _precompute(problem: Problem, candidate: Candidate, options: Options) -> State:
    stored = candidate.method.precompute(problem.oriented(candidate.swapped), options)
    return {"method": candidate.method.name, "swapped": candidate.swapped, **stored}


def _reason(strategy: str, ranked: list[Candidate], abandoned: set[str], causes: list[str]) -> str:
    chosen, *others = ranked
    name = chosen.method.strategy
    reason = f"{name} uses {chosen.summary}" + (", with x and y exchanged" if chosen.swapped else "")
    rival = next((other for other in others if other.method.strategy != name), None)
    if strategy != "auto":
        reason += ", as the registration asks"
    elif rival:
        ratio = rival.price() / chosen.price()
        reason += f"; {rival.method.strategy}, the next best, is predicted to cost {ratio:.1f} times as much"
    if abandoned - {name}:
        reason += f"; {' and '.join(sorted(abandoned - {name}))} proved unbalanced on this input"
    if causes:
        reason += f". Encoding by {name} is not quasi-linear here: {' and '.join(dict.fromkeys(causes))}"
    return reason + "."


def precompute(
    problem: Problem,
    strategy: str = "auto",
    sequence: Sequence[int] | None = None,
    progress: Progress = ignore_progress,
) -> State:
    """What is stored of a plan: the same on every CPU."""
    ranked = problem.candidates(strategy, may_swap=sequence is None)
    options = Options(sequence, _PATIENCE if strategy == "auto" else inf)
    abandoned = set()
    causes: list[str] = []
    while True:
        causes[:] = filter(None, [ranked[0].superlinear])
        try:
            single = _precompute(problem, ranked[0], replace(options, progress=progress, held_back=causes.append))
            break
        except Unbalanced:
            abandoned.add(ranked.pop(0).method.strategy)
    state = {"single": single, "reason": _reason(strategy, ranked, abandoned, causes)}
    first = ranked[0]
    second = for_batches(ranked)
    if second and second.method.strategy not in abandoned:
        start = next((r for r in range(2, BATCH) if second.cost.time(r) < first.cost.time(r)), BATCH)
        with suppress(Unbalanced):
            state["batch"] = {"from": start, **_precompute(problem, second, options)}
    return state


class Plan:
    """From (r, k) messages to (r, n) codewords. Threads may share it."""

    def __init__(self, problem: Problem, state: State) -> None:
        methods = {method.name: method for method in problem.methods}

        def prepare(stored: State) -> Method:
            return methods[stored["method"]](problem.oriented(stored["swapped"]), stored)

        self._problem = problem
        self._state = state
        self.length = problem.length
        self.dtype = problem.field.dtype
        self.single = prepare(state["single"])
        self.batched = prepare(state["batch"]) if "batch" in state else self.single
        self.batch_from = state.get("batch", {}).get("from", 1)
        self.strategy = self.single.strategy
        self.reason = state["reason"]
        self.chains = list(self.single.chains)

    def __call__(self, messages: Array) -> Array:
        method = self.batched if len(messages) >= self.batch_from else self.single
        if 0 < len(messages) <= method.batch:
            return np.ascontiguousarray(method(messages))
        words = np.empty((len(messages), self.length), self.dtype)
        for first in range(0, len(messages), method.batch):
            words[first : first + method.batch] = method(messages[first : first + method.batch])
        return words

    def time(self, messages: int) -> float:
        """Predicted nanoseconds for a batch."""
        single, batched = self._costs
        return (batched if messages >= self.batch_from else single).time(messages)

    @cached_property
    def _costs(self) -> list[Cost]:
        stored = self._state["single"], self._state["batch" if "batch" in self._state else "single"]
        outlines = (self._problem.oriented(part["swapped"]).outline for part in stored)
        return [method.cost(outline)[0] for method, outline in zip((self.single, self.batched), outlines, strict=True)]

    def on_shards(self, message: Shards) -> Array | None:
        return self.batched.on_shards(message)


def verify(problem: Problem, plan: Plan) -> None:
    """Raise ArithmeticError unless each of the plan's methods encodes a random message right."""
    message = problem.field.random((1, problem.dimension), np.random.default_rng())
    positions, want = problem.reference(message[0])
    for method in {plan.single, plan.batched}:
        if (method(message)[0, positions] != want).any():
            raise ArithmeticError(f"the {method.strategy} plan disagrees with an independent evaluation")
