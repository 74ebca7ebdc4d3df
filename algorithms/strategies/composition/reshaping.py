"""Strategy `reshape` for composition: ModComp as a method of the planner."""

from math import isqrt

from planecode.algorithms.paper.mod_comp import ModComp
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.modulus import remainder_cost
from planecode.algorithms.reshapers.goals import mod_comp_steps
from planecode.algorithms.reshapers.precompute import Options
from planecode.algorithms.strategies.chains import Chain, load_steps, store_steps
from planecode.algorithms.strategies.composition.given import MonomialsModulo
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.reshaping import Reshaping, reshape_cost
from planecode.algorithms.strategies.state import State


class ReshapeModular(Reshaping):
    name = "mod-comp"
    strategy = "reshape"
    summary = "reshaping to y-degree 0 and one remainder"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        cost, setup, length = reshape_cost(field, n, outline.rows, outline.columns)
        if outline.rows > 4 * isqrt(n):  # the power projections behind the exchange of x and y
            setup += 60 * n * isqrt(n) * field.costs.transform + 4 * n * n * field.costs.matrix
        cost += remainder_cost(field, n, length)
        return cost, setup + 20 * cost.time()

    @staticmethod
    def precompute(problem: MonomialsModulo, options: Options) -> State:
        field = problem.field
        support = problem.support
        steps = mod_comp_steps(field, problem.M, problem.A, support.rows, support.columns, options)
        return {"chains": [store_steps(field, steps)]}

    def __init__(self, problem: MonomialsModulo, state: State) -> None:
        field = problem.field
        support = problem.support
        steps = load_steps(field, state["chains"][0])
        algorithm = ModComp(field, problem.M, steps, support.rows, support.columns)
        self._hold(problem.support, problem.length, algorithm, [Chain("encode", field, problem.length, steps)])
