"""Strategies `reshape` and `shear` on points: MPE-DistinctX and MPE-Shear as methods of the planner."""

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.paper.evaluation import MpeSplit
from planecode.algorithms.paper.shear import MpeShear
from planecode.algorithms.polynomials.cost import Cost, pass_cost
from planecode.algorithms.polynomials.multipoint import evaluation_cost
from planecode.algorithms.polynomials.taylor_shift import taylor_shift_cost
from planecode.algorithms.reshapers.options import Options
from planecode.algorithms.reshapers.precompute import shear_steps, split_steps
from planecode.algorithms.reshapers.routes import STEP_CALLS
from planecode.algorithms.strategies.method import Chain, State, load_steps, store_steps
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.reshaping import Reshaping, reshape_cost
from planecode.algorithms.strategies.support import Outline

_FEWEST_FOR_TREE = 128  # points, from which the evaluation is by a remainder tree
_SEARCHED_LAYERS = 4  # sizes of layer that get a search of their own when a cost is predicted


def _distinct_x_cost(field: Field, n: int, rows: int, columns: int) -> tuple[Cost, float]:
    cost, setup, length = reshape_cost(field, n, rows, columns)
    cost += evaluation_cost(field, 1, n, length)
    if rows > 1 and n >= _FEWEST_FOR_TREE:  # its roots do the last step, which spares most of that step's calls
        cost += Cost(call=(2 - STEP_CALLS) * field.costs.call)
    return cost, setup + 20 * cost.time()


class ReshapePoints(Reshaping):
    name = "mpe-distinct-x"
    strategy = "reshape"
    summary = "reshaping to y-degree 0 and one univariate evaluation"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        """Layer j has a point of each fibre with more than j, so the layers shrink as the sizes of fibre rise."""
        total = Cost()
        total_setup = 0.0
        n = outline.distinct_xs
        layers_done = 0
        for i, (size, count) in enumerate(outline.fibres):
            rounded = n if i < _SEARCHED_LAYERS else 1 << n.bit_length()
            cost, setup = _distinct_x_cost(outline.field, rounded, outline.rows, outline.columns)
            layers = size - layers_done
            layers_done = size
            n -= count
            total += Cost(layers * cost.call, layers * cost.each, layers * cost.bytes, cost.peak)
            total_setup += layers * setup
        return total, total_setup

    @classmethod
    def superlinear(cls, outline: Outline) -> str | None:
        parts = outline.fibres[-1][0]
        return (
            f"each of {parts} parts takes the whole message" if outline.dwarfed_by(parts * outline.monomials) else None
        )

    @staticmethod
    def precompute(problem: MonomialsAtPoints, options: Options) -> State:
        chains = split_steps(problem.points, problem.support.rows, problem.support.columns, options)
        return {"chains": [store_steps(problem.field, steps) for steps in chains]}

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        field = problem.field
        support = problem.support
        chains = [load_steps(field, stored) for stored in state["chains"]]
        self.parts = len(chains)
        layers = zip(problem.points.layers(), chains, strict=True)
        described = [Chain("encode", field, len(layer), steps, state["swapped"]) for layer, steps in layers]
        self._hold(
            problem.support, problem.length, MpeSplit(problem.points, chains, support.rows, support.columns), described
        )


class Shear(Reshaping):
    name = "mpe-shear"
    strategy = "shear"
    summary = "reshaping on the sheared points, in the extension of degree 2"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        L = quadratic_extension(outline.field)
        degrees = outline.rows + outline.columns - 1
        columns = outline.columns
        cost, setup = _distinct_x_cost(L, outline.points, outline.total_degree + 1, columns)
        copies = pass_cost(L, degrees * columns) + Cost(bytes=4 * degrees * columns * L.dtype.itemsize)
        return cost + taylor_shift_cost(L, columns).repeated(degrees) + copies, setup

    @classmethod
    def superlinear(cls, outline: Outline) -> str | None:
        filled = outline.dwarfed_by((outline.total_degree + 1) * outline.columns)
        return "shearing gives the message many more terms" if filled else None

    @staticmethod
    def precompute(problem: MonomialsAtPoints, options: Options) -> State:
        L = quadratic_extension(problem.field)
        support = problem.support
        steps = shear_steps(L, problem.points, support.total_degree, support.columns, options)
        return {"chains": [store_steps(L, steps)]}

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        L = quadratic_extension(problem.field)
        support = problem.support
        steps = load_steps(L, state["chains"][0])
        algorithm = MpeShear(L, problem.points, steps, support.total_degree, support.columns)
        self._hold(
            problem.support,
            problem.length,
            algorithm,
            [Chain("encode", L, len(problem.points), steps, state["swapped"])],
        )
