"""The message from its values on a staircase over GF(2^m), by additive FFTs.

The full fibres alone have an interpolant f₀, and f = f₀ + V(x)·g, where V vanishes on them. The monomials of g are the
staircase's small corner, so the short fibres determine g. That fills them up, and f is the interpolant of a whole box.
"""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.completions.staircase_solvers import StaircaseSolver
from planecode.algorithms.completions.staircases import Staircase
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluator
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.repeats import ramps
from planecode.algorithms.strategies.points.additive import additive_fibres, additive_inverse
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support


def additive_solver(staircase: Staircase) -> LinearMap | None:
    """From (r, len(positions)) values to (r, k) coefficients, or None where the points lack the structure."""
    problem = staircase.problem
    heights = staircase.heights
    steps = staircase.steps
    field = problem.field
    support = problem.support

    def at(monomials: Support, positions: Array) -> Evaluation:
        return Evaluation(field, monomials, problem.xs[positions], problem.ys[positions])

    if not steps:
        return additive_inverse(at(support, staircase.positions))
    height = int(heights[0])
    full = len(heights) - steps
    box = (staircase.positions[np.cumsum(heights) - heights, None] + np.arange(height)).ravel()
    if (
        staircase.exchanged
        or box.max() >= problem.length
        or (problem.xs[box] != problem.xs[box[::height]].repeat(height)).any()
    ):
        return None
    low = Support.box(full - 1, height - 1)
    on_full, on_short = np.split(box, [full * height])
    corner = at(Support(support.exponents[support.exponents[:, 0] >= full] - [full, 0]), on_short)
    if len(corner.support) > 2 * len(low):  # most of the work would be left
        return None
    from_full = additive_inverse(at(low, on_full))
    guess = additive_fibres(at(low, on_short))
    from_box = additive_inverse(at(support, box))
    evaluate_g = additive_fibres(corner)
    if not (from_full and guess and from_box and evaluate_g):
        return None
    known = np.repeat(np.arange(steps) * height, heights[full:]) + ramps(heights[full:])
    V = vanishing(field, problem.xs[None, on_full[::height]])
    scales = evaluator(field, corner.xs[None, ::height], full + 1)(V[None])[0, 0].repeat(height)
    solve_g = StaircaseSolver(Staircase(corner, False, heights[full:], known))
    fill: LinearMap = _Corner(field, field.inv(scales[known]), solve_g, evaluate_g, scales)
    if len(known) * len(on_short) <= DENSE_ENTRIES:
        fill = field.matrix_multiplier(fill(identity(field, len(known))))
    return _FilledBox(field, from_full, guess, known, fill, from_box)


@dataclass(frozen=True, eq=False)
class _Corner:
    """From V·g at the known positions of the short fibres to V·g at all of their positions."""

    field: Field
    inverse_scales: Array
    solve: LinearMap
    evaluate: LinearMap
    scales: Array

    def __call__(self, values: Array) -> Array:
        return self.field.mul(self.evaluate(self.solve(self.field.mul(values, self.inverse_scales))), self.scales)


@dataclass(frozen=True, eq=False)
class _FilledBox:
    field: Field
    from_full: LinearMap  # from the values on the full fibres to f₀
    guess: LinearMap  # from f₀ to its values on the short fibres, filled up
    known: Array  # where the staircase's positions are among those
    fill: LinearMap
    from_box: LinearMap

    def __call__(self, values: Array) -> Array:
        full = values[:, : -len(self.known)]
        short = values[:, -len(self.known) :]
        guess = self.guess(self.from_full(full))
        filled = self.field.add(guess, self.fill(self.field.sub(short, guess.take(self.known, axis=1))))
        return self.from_box(np.concatenate([full, filled], axis=1))
