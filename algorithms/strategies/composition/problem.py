"""Modular composition."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.strategies.bivariate import BivariateProblem, bivariate_estimate
from planecode.algorithms.strategies.candidates import Candidate, rank
from planecode.algorithms.strategies.composition.direct import BabyGiant, CompositionMatrix
from planecode.algorithms.strategies.composition.given import MonomialsModulo
from planecode.algorithms.strategies.composition.reference import composed, reference_time
from planecode.algorithms.strategies.composition.reshaping import ReshapeModular
from planecode.algorithms.strategies.estimate import Estimate
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.support import Support


class Composition(MonomialsModulo, BivariateProblem):
    """f ↦ the coefficients of f(x, A) rem M."""

    methods = (CompositionMatrix, BabyGiant, ReshapeModular)
    operation = "compose"

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        return rank(self.methods, strategy, Outline.of(self.field, self.length, self.support))

    def reference(self, message: Array) -> tuple[Array, Array]:
        return np.arange(self.length), composed(self, message)


def estimate_composition(field: Field, support: Support, length: int, strategy: str) -> Estimate:
    outline = Outline.of(field, length, support)
    return bivariate_estimate(outline, rank(Composition.methods, strategy, outline), reference_time(outline))
