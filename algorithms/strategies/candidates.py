"""The methods that could serve a problem, ranked by predicted cost, and what a registration will cost with them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from planecode.algorithms.fields.prices import REFERENCE
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.reshapers.options import AMORTISED
from planecode.algorithms.strategies.method import Method

_PLAN_BYTES = 2**28  # past this, a method's time counts for more in proportion to its memory
_LOAD_TIME = 5e9  # nanoseconds: past this, tables that each load builds again count for more in proportion
_LONG_LOAD_TIME = 15e9  # past this a first request stalls, and the whole method counts for more, by the square
_OVERHEAD = REFERENCE.call / 3  # of a call, even to a method that has nothing to compute
_SWAP_PENALTY = 1.15  # x and y keep their roles unless the gain is clear
BATCH = 256
_BATCH_GAIN = 1.15  # what a second method must save to be worth its memory


@dataclass(frozen=True)
class Candidate:
    method: type[Method]
    swapped: bool
    cost: Cost
    setup: float
    summary: str
    superlinear: str | None = None  # why it is not quasi-linear on this problem

    def price(self, batch: int = 1) -> float:
        """Nanoseconds for each message of a batch, with a share of the precomputation and a charge for memory."""
        load = self.setup if self.method.strategy == "direct" else 0  # the other strategies store what is slow
        setup = self.setup * max(1, load / _LOAD_TIME)
        time = self.cost.time(batch) / batch + setup / (AMORTISED * batch) + _OVERHEAD / batch
        burden = max(1, self.cost.bytes / _PLAN_BYTES) * max(1, load / _LONG_LOAD_TIME) ** 2
        return time * burden * (_SWAP_PENALTY if self.swapped else 1)


def rank(methods: Iterable[type[Method]], strategy: str, outline: Any, swapped: Any = None) -> list[Candidate]:
    """Cheapest first, for one message. `swapped` is the outline with x and y exchanged, if they may be."""
    found = [
        Candidate(
            method, sizes is not outline, *method.cost(sizes), method.summary_for(sizes), method.superlinear(sizes)
        )
        for method in methods
        for sizes in ((outline,) if method.symmetric or swapped is None else (outline, swapped))
        if strategy in ("auto", method.strategy)
    ]
    return sorted(found, key=Candidate.price)


def for_batches(ranked: list[Candidate]) -> Candidate | None:
    """A second method, if one that is cheap to keep is clearly faster on batches than the first."""
    first, *others = ranked
    modest = (
        other for other in others if other.cost.bytes <= 4 * _PLAN_BYTES and other.setup <= max(first.setup, _LOAD_TIME)
    )
    second = min(modest, key=lambda candidate: candidate.price(BATCH), default=first)
    return second if first.price(BATCH) > _BATCH_GAIN * second.price(BATCH) else None


@dataclass(frozen=True)
class Estimate:
    seconds: float  # to precompute
    bytes: int  # at its peak
    encode_seconds: float  # for one message

    def plus(self, seconds: float, memory: float = 0.0) -> "Estimate":
        return replace(self, seconds=self.seconds + seconds, bytes=self.bytes + int(memory))


def estimate(ranked: list[Candidate], reference_time: float, memory: float) -> Estimate:
    """`memory` is taken whatever the method."""
    setup = reference_time
    for chosen in filter(None, (ranked[0], for_batches(ranked))):
        setup += chosen.setup + 3 * chosen.cost.time()
        memory += max(2 * chosen.cost.bytes, chosen.cost.peak + chosen.cost.bytes / 4)  # reshapers come before tables
    return Estimate(setup / 1e9, int(memory), ranked[0].cost.time() / 1e9)
