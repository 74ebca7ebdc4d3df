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


def estimate(ranked: list[Candidate], reference_time: float, memory: float, basis_bytes: float = 0.0) -> Estimate:
    """`memory` is taken whatever the method, and `basis_bytes` by each that computes reshapers."""
    setup = reference_time
    for chosen in filter(None, (ranked[0], for_batches(ranked))):
        setup, memory = setup + chosen.setup + 3 * chosen.cost.time(), memory + 2 * chosen.cost.bytes
        if chosen.method.strategy in ("reshape", "shear"):
            memory += basis_bytes
    return Estimate(setup / 1e9, int(memory), ranked[0].cost.time() / 1e9)
