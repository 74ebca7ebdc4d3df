"""Erasures by elimination on all coefficients: right for any code, and cubic in its dimension."""

from functools import partial

import numpy as np

from planecode.algorithms.decoders.base import Decoder, Offer
from planecode.algorithms.fields.base import Array
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import DenseSolver, System, eliminate, elimination_cost


class DenseDecoder(Decoder):
    def offer(self, erased: Array) -> Offer:
        code = self.code
        survivors = np.flatnonzero(~erased)
        system = code.problem.system(code.encode)
        dimension = system.dimension(len(survivors))
        seconds = elimination_cost(code.field, dimension)[0]
        each = 1e-9 * dimension**2 * code.field.costs.matrix
        return Offer(dimension, seconds, partial(solve, system, survivors, code.limits), each)


def solve(system: System, survivors: Array, limits: Limits) -> DenseSolver:
    # Neighbouring points of a grid or a curve are often dependent. Shuffled, the first k or so nearly always do.
    positions, stages = eliminate(system, np.random.default_rng(0).permutation(survivors), limits)
    return DenseSolver(system.field, system.unknowns, positions, stages)
