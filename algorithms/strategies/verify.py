"""The check of a finished plan."""

import numpy as np

from planecode.algorithms.strategies.planner import Plan
from planecode.algorithms.strategies.problem import Problem


def verify(problem: Problem, plan: Plan) -> None:
    """Raise ArithmeticError unless each of the plan's methods encodes a random message right."""
    message = problem.field.random((1, problem.dimension), np.random.default_rng())
    positions, want = problem.reference(message[0])
    for method in {plan.single, plan.batched}:
        if (method(message)[0, positions] != want).any():
            raise ArithmeticError(f"the {method.strategy} plan disagrees with an independent evaluation")
