"""The kind `reed-solomon`: symbol i is vᵢ·f(xᵢ), for f of degree below the dimension."""

from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.codes.evaluation import EvaluationCode
from planecode.algorithms.codes.grid import GridFamily, require_distinct
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import order_dividing, require_primitive_element
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.polynomials.multipoint import evaluation_cost
from planecode.algorithms.polynomials.progressions import common_ratio, progression_slopes
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.grid.monomials import Box
from planecode.algorithms.strategies.grid.problem import GridEvaluation

_SEARCHED_ROOTS = 2**16  # listed points and multipliers are known as a cyclic code if its first root is below this


class ReedSolomon(GridFamily):
    closed_under = ("puncture", "shorten", "dual", "square")

    def __init__(
        self,
        field: Field,
        limits: Limits,
        dimension: int,
        length: int | None = None,
        xs: Array | None = None,
        multipliers: Array | None = None,
        first_root: int | None = None,
        generator: int | None = None,
    ) -> None:
        super().__init__(field, limits)
        n = self.length = self.expected_length = len(xs) if xs is not None else length or 0
        _check_form(xs, multipliers, first_root, generator)
        _check_sizes(field, limits, n, dimension, first_root is not None)
        self.support = Box((dimension,))
        self.sides = (n,)
        if first_root is not None:
            members = _cyclic_form(field, limits, n, first_root, generator)
        else:
            members = _listed_form(field, n, xs, multipliers)
        self.canonical = {"dimension": dimension, **members}

    @cached_property
    def problem(self) -> GridEvaluation:
        field = self.field
        members = self.canonical
        (n,) = self.sides
        xs = members.get("xs")
        multipliers = members.get("multipliers")
        if "first_root" in members:
            generator = field.array([int(members["generator"])])
            xs = field.powers(generator, n)[::-1, 0].copy()
            xs_to_the_root = field.powers(field.power(generator, int(members["first_root"])), n)[::-1, 0]
            multipliers = field.inv(field.mul(xs_to_the_root, progression_slopes(field, xs)))
            multipliers = None if (multipliers == 1).all() else multipliers
        return GridEvaluation(field, self.support, (field.array(np.arange(n)) if xs is None else xs,), multipliers)

    def designed_distance(self) -> int:
        return self.expected_length - self.dimension + 1

    def dual_distance(self) -> int:
        return self.dimension + 1

    def members_after(self, step: str, positions: Array) -> dict[str, Any]:
        field = self.field
        (line,) = self.problem.lines
        k = self.dimension
        multipliers = field.ones(len(line)) if self.problem.multipliers is None else self.problem.multipliers
        if step == "shorten" and len(positions):  # the message is a multiple of the polynomial that vanishes there
            factor = line.subset(positions).vanishing
            multipliers = field.mul(multipliers, line.evaluator(len(factor), self.limits)(factor[None])[0])
            k -= len(positions)
        elif step == "dual":
            multipliers = field.inv(field.mul(multipliers, line.slopes(self.limits)))
            k = len(line) - k
        elif step == "square":
            multipliers = field.mul(multipliers, multipliers)
            k = 2 * k - 1
        xs = np.delete(line.points, positions)
        multipliers = np.delete(multipliers, positions)
        # A common factor changes no code, and without it all the multipliers may be 1.
        multipliers = field.mul(multipliers, field.inv(multipliers[:1]))
        return {"dimension": min(k, len(xs)), "xs": xs, "multipliers": multipliers}

    def decoders(self, code: EvaluationCode) -> list[Decoder]:
        from planecode.algorithms.decoders.lists.guruswami_sudan import GuruswamiSudan
        from planecode.algorithms.decoders.reed_solomon.corrector import ReedSolomonDecoder

        (line,) = code.line_codes
        return [ReedSolomonDecoder(line), GuruswamiSudan(code, self.problem, multipliers=line.multipliers)]

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        """Interpolation at the first k points takes a tree up and, to prepare that, one down."""
        tree = evaluation_cost(self.field, 1, self.dimension, self.dimension)
        return 60e-9 * tree.time(), 2 * tree.bytes


def _check_form(xs: Array | None, multipliers: Array | None, first_root: int | None, generator: int | None) -> None:
    if first_root is None and generator is not None:
        raise InputError("generator is given without first_root: the cyclic form needs it, and no other has one")
    for name, value in (("xs", xs), ("multipliers", multipliers)):
        if first_root is not None and value is not None:
            raise InputError(f"first_root and {name} are both given: the cyclic form takes a length, and fixes {name}")


def _check_sizes(field: Field, limits: Limits, n: int, dimension: int, is_cyclic: bool) -> None:
    if n > field.order - is_cyclic:
        most = "q - 1, the greatest order of a generator," if is_cyclic else "the number of elements,"
        raise InputError(f"the length is {show(n)}, but must be at most {most} {show(field.order - is_cyclic)}")
    if dimension > n:
        raise InputError(f"dimension is {show(dimension)}, but must be at most the length, {show(n)}")
    limits.check("max_points", n, "the code has {} points")
    limits.check("max_monomials", dimension, "the dimension is {}")


def _listed_form(field: Field, n: int, xs: Array | None, multipliers: Array | None) -> dict[str, Any]:
    """The canonical members, which are as short as they can be."""
    members: dict[str, Any] = {"length": n}
    if multipliers is not None:
        if len(multipliers) != n:
            raise InputError(f"multipliers has {len(multipliers)} entries, but must have one for each of {n} points")
        if not (is_nonzero := field.nonzero(multipliers)).all():
            raise InputError(f"multipliers[{is_nonzero.argmin()}] is 0, but no multiplier may be")
    if xs is not None and (xs != field.array(np.arange(n))).any():
        require_distinct("xs", xs)
        if cyclic := _as_cyclic(field, xs, field.ones(n) if multipliers is None else multipliers):
            return cyclic
        members = {"xs": xs}
    return members if multipliers is None or (multipliers == 1).all() else members | {"multipliers": multipliers}


def _as_cyclic(field: Field, xs: Array, multipliers: Array) -> dict[str, Any] | None:
    if xs[-1] != 1 or (generator := common_ratio(field, xs[::-1])) is None:
        return None
    xs_to_the_root = field.inv(field.mul(multipliers, progression_slopes(field, xs)))[::-1]
    if xs_to_the_root[0] != 1 or (power := common_ratio(field, xs_to_the_root)) is None:
        return None
    roots = np.flatnonzero(field.powers(generator, min(field.order - 1, _SEARCHED_ROOTS))[:, 0] == power)
    return _cyclic_members(len(xs), int(roots[0]), int(generator[0])) if len(roots) else None


def _cyclic_form(field: Field, limits: Limits, n: int, first_root: int, generator: int | None) -> dict[str, Any]:
    if generator == 0:
        raise InputError(f"generator is 0, which has no order: its order must be at least the length, {n}")
    if n == 1:
        return {"xs": field.ones(1)}
    units = field.order - 1
    if generator is None:
        generator = require_primitive_element(field, "generator")
    if units < 2**64:
        order = order_dividing(field, generator, units) or units
    else:  # q - 1 may be too hard to factor, and an id must not depend on that
        limits.check_at_registration(field.reference_costs.seconds(element=2 * n), "checks of the generator's order")
        ones = np.flatnonzero(field.powers(field.array([generator]), n + 1)[1:, 0] == 1)
        order = int(ones[0]) + 1 if len(ones) else units
    if order < n:
        raise InputError(f"generator is {show(generator)}, of order {order}, but that must be at least the length, {n}")
    return _cyclic_members(n, first_root % order, generator)


def _cyclic_members(n: int, first_root: int, generator: int) -> dict[str, Any]:
    numbers = {"length": n, "first_root": first_root, "generator": generator}
    return {name: str(number) if number > 2**53 else number for name, number in numbers.items()}  # for JSON
