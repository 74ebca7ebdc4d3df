"""Maps on the lines of a grid. Every univariate evaluation and interpolation along an axis is chosen here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.chirp import ChirpEvaluator, ChirpInterpolator, chirp_cost
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluation_cost, evaluator
from planecode.algorithms.polynomials.progressions import Progression, find_progression

_FEW_LINES = 2


def line_evaluator(field: Field, points: Array, length: int, lines: int = 1) -> LinearMap:
    """From (r, length) coefficients to the (r, len(points)) values; tuned for r = `lines`."""
    if progression := cheaper_progression(field, points, length, lines):
        return _OneGroup(_ChirpForFew(field, points, ChirpEvaluator(field, progression, length)))
    return _OneGroup(evaluator(field, points[None], length, lines))


def line_evaluation_cost(field: Field, count: int, length: int, lines: int = 1) -> Cost:
    return evaluation_cost(field, 1, count, length, lines)


def line_interpolator(field: Field, points: Array) -> LinearMap:
    """From (r, len(points)) values to as many coefficients."""
    if len(points) ** 2 > DENSE_ENTRIES and (progression := cheaper_progression(field, points, len(points))):
        return ChirpInterpolator(field, points, progression)
    return _OneGroup(interpolator(field, points[None]))


def cheaper_progression(field: Field, points: Array, length: int, lines: int = 1) -> Progression | None:
    """The progression that the points lie in, if a chirp on it is as cheap as any way for arbitrary points."""

    def is_cheaper(terms: int) -> bool:
        chirp = chirp_cost(field, len(points), length, terms)
        return chirp.price(field, lines) <= evaluation_cost(field, 1, len(points), length, lines).price(field, lines)

    found = find_progression(field, points) if is_cheaper(min(len(points), field.order - 1)) else None
    return found if found and is_cheaper(found.terms) else None


@dataclass(eq=False)
class _ChirpForFew:
    """A field's own evaluator takes up to 64 lines for the price of a few chirps. It is made for the first batch."""

    field: Field
    points: Array
    chirp: ChirpEvaluator

    def __call__(self, polynomials: Array) -> Array:
        return (self._own if len(polynomials) > _FEW_LINES else self.chirp)(polynomials)

    @cached_property
    def _own(self) -> LinearMap:
        return self.field.evaluator(self.points[None], len(self.chirp.before)) or self.chirp


@dataclass(frozen=True, eq=False)
class _OneGroup:
    apply: LinearMap

    def __call__(self, lines: Array) -> Array:
        return self.apply(lines[:, None])[:, 0]


@dataclass(frozen=True, eq=False)
class AxisByAxis:
    """Applies maps[i] to every line along axis i of r grids. Each is a row, in which the first axis runs fastest."""

    maps: Sequence[LinearMap]
    sides: Sequence[int]  # of the grids that come in

    def __call__(self, grids: Array) -> Array:
        count = len(grids)
        for apply, side in zip(self.maps, self.sides, strict=True):
            lines = apply(grids.reshape(-1, side))
            # The axis that is done becomes the slowest, so that after the last all are in order again.
            grids = lines.reshape(count, -1, lines.shape[1]).transpose(0, 2, 1)
        return grids.reshape(count, -1)
