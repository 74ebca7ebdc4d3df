"""What the problems in two variables share: their monomials are a `Support`."""

from planecode.algorithms.fields.base import Array
from planecode.algorithms.strategies.candidates import Candidate
from planecode.algorithms.strategies.estimate import Estimate, estimate
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.problem import Problem
from planecode.algorithms.strategies.support import Support

BOOKKEEPING = 200  # bytes for each point and each entry of the support's box: sorted copies and permutations
_SCRATCH = 2**25  # bytes that the kernels and a check take at any size


class BivariateProblem(Problem):
    support: Support

    @property
    def dimension(self) -> int:
        return len(self.support)

    @property
    def variables(self) -> int:
        return 2

    def monomials(self) -> Array:
        return self.support.exponents.copy()

    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        return self.support.message_of(exponents, coefficients)


def bivariate_estimate(outline: Outline, ranked: list[Candidate], reference_time: float) -> Estimate:
    """Reshapers are taken to be balanced."""
    memory = _SCRATCH + BOOKKEEPING * (outline.length + outline.rows * outline.columns // 8)
    return estimate(ranked, reference_time, memory)
