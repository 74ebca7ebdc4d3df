"""What a registration will cost, from its sizes alone, so that it can be refused before any work is done."""

from dataclasses import dataclass, replace

from planecode.algorithms.strategies.candidates import Candidate, for_batches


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
