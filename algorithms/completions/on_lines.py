"""The completions of a Reed–Solomon code, and of a product of two."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from planecode.algorithms.completions.shards import program_offer, program_pays, program_seconds
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import ProductMap, Program, ShardMap
from planecode.algorithms.fields.binary.subspaces import twiddles_of
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.machine import IN_SHARDS
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, Solver, Task
from planecode.algorithms.linear.elimination import in_chunks
from planecode.algorithms.lines.choice import PATTERNS_SERVED, Way, cheapest
from planecode.algorithms.lines.code import LineCode, LineSolver
from planecode.algorithms.lines.cosets import coset_extender, coset_interpolator
from planecode.algorithms.lines.grid import corner_extension, corner_positions
from planecode.algorithms.lines.line import interpolation_cost
from planecode.algorithms.lines.strips import StripMap
from planecode.algorithms.lines.subspaces import AdditiveLine, InRow, binary_order
from planecode.algorithms.polynomials.arithmetic import inverse_series, pad
from planecode.algorithms.polynomials.cost import Cost, pass_cost, product_cost
from planecode.algorithms.polynomials.tree import vanishing

_ROW_ENTRIES = 80  # NumPy takes as long to start on a row as to copy so many entries


def on_line(code: LineCode) -> list[CompletionMethod]:
    return [FromFirstSurvivors(code), ByDivision(code)]


@dataclass(frozen=True, eq=False)
class FromFirstSurvivors(CompletionMethod):
    """Any k symbols determine the others, so it takes the first k that are known."""

    code: LineCode

    def offer(self, erased: Array) -> Offer[Solver] | None:
        if (known := self._known(erased)) is None:
            return None
        cost, setup = interpolation_cost(self.code.field, len(known))
        build = partial(LineSolver, self.code, known)
        return Offer(0, 1e-9 * setup, build, 1e-9 * cost.each, memory=cost.bytes + cost.peak)

    def direct_offers(self, task: Task) -> Iterator[Offer[Completion]]:
        code = self.code
        wanted = task.wanted
        if wanted is None or (known := self._known(task.erased)) is None:
            return
        if program_pays(task) and (write := code.program(known, wanted)):
            yield program_offer(code.field, write, known, task, min(len(known), len(wanted)))
        if task.as_shards:
            return
        copying = pass_cost(code.field, code.length / 2 + _ROW_ENTRIES)
        for way in code.extensions(known, wanted, task.words):
            each = 1e-9 * (way.cost + copying).time(task.words) / task.words
            build = partial(_Extension, way, known, wanted)
            yield Offer(0, 1e-9 * way.setup, build, each, memory=way.memory, name=way.name)

    def on_limbs(self, erased: Array, wanted: Array | None) -> LimbMap | None:
        """Here it takes all that are known, so that whole cells of a coset stay whole."""
        coset = self.code.line.coset
        if coset is None or self.code.multipliers is not None:
            return None
        known = coset.leaves[~erased]
        if wanted is None:
            return coset_interpolator(coset.with_leaves(known), len(known))
        return coset_extender(coset.with_leaves(np.concatenate([known, coset.leaves[wanted]])), len(known))

    def _known(self, erased: Array) -> Array | None:
        k = self.code.dimension
        known = np.flatnonzero(~erased[: k + np.count_nonzero(erased)])[:k]
        return known if len(known) == k else None


class _Extension(Completion):
    def __init__(self, way: Way, positions: Array, wanted: Array) -> None:
        self.positions = positions
        self.wanted = wanted
        self._extend = way.build()
        if isinstance(self._extend, StripMap) and positions[-1] < wanted[0]:
            whole = corner_extension((1, len(positions)), (1, len(positions) + len(wanted)), self._extend, None)
            self.limb_map = whole if isinstance(whole, LimbMap) else None

    def __call__(self, values: Array) -> Array:
        return self._extend(values)

    def whole_words(self, values: Array) -> Array:
        return self.limb_map(values) if self.limb_map else super().whole_words(values)


@dataclass(frozen=True, eq=False)
class ByDivision(CompletionMethod):
    """With Γ = ∏(x - xᵢ) over the erased points, Γ·f is known at every point, and has degree below n.

    So one interpolation on all points, whose tables every pattern shares, and one division give f.
    """

    code: LineCode

    def offer(self, erased: Array) -> Offer[Solver]:
        code = self.code
        way = cheapest(code.line.interpolations(1), 1)
        each = way.cost + product_cost(code.field, 1, 1, 1, 2 * code.dimension)
        seconds = 1e-9 * (way.setup / PATTERNS_SERVED + 4 * each.time())
        return Offer(0, seconds, partial(_Dividing, code, erased), 1e-9 * each.each, memory=way.memory)


class _Dividing:
    def __init__(self, code: LineCode, erased: Array) -> None:
        field = code.field
        self.code = code
        self.positions = np.flatnonzero(~erased)
        self.is_unique = len(self.positions) >= code.dimension
        self._erasures = int(erased.sum())
        self._count = min(code.dimension, len(self.positions))
        if self._count:
            locator = vanishing(field, code.points[None, erased])
            self._weights = code.values(locator)[0, self.positions]
            series = inverse_series(field, locator[0, ::-1], self._count)
            self._divide = field.multiplier(series[None, None, None], self._count, 0, self._count)

    def __call__(self, values: Array) -> Array:
        code = self.code
        if not self._count:
            return code.field.zeros((len(values), code.dimension))
        words = code.field.zeros((len(values), code.length))
        words[:, self.positions] = code.field.mul(values, self._weights)
        top = code.interpolant(words)[:, self._erasures : self._erasures + self._count]
        quotient = self._divide(top[:, None, None, ::-1])[:, 0, 0, ::-1]
        return np.ascontiguousarray(pad(quotient, code.dimension))


@dataclass(frozen=True, eq=False)
class RowsThenColumns(CompletionMethod):
    """From the first corner of a product: each of its rows is extended, and then each column."""

    along_x: LineCode
    along_y: LineCode

    def direct_offers(self, task: Task) -> Iterator[Offer[Completion]]:
        x = self.along_x
        y = self.along_y
        corner = corner_positions((x.length, y.length), (x.dimension, y.dimension))
        if task.wanted is None or task.as_shards or task.erased[corner].any():
            return
        complete = partial(_WholeWords, corner, task.wanted)
        if (writers := self._programs()) is not None:
            each = program_seconds(x.field, len(task.erased), min(x.dimension, y.dimension))
            seconds = 1e-9 * (600 + x.length + y.length) * x.field.costs.call
            yield Offer(0, seconds, lambda: complete(self._product_map(*writers)), each, name="programs")

        lines = y.dimension, x.length
        ways = [_extension_ways(code, task.words * count) for code, count in zip((x, y), lines, strict=True)]
        for in_x in ways[0]:
            for in_y in ways[1]:
                chosen = [(way, count) for way, count in zip((in_x, in_y), lines, strict=True) if way]
                cost = sum((way.cost.repeated(count) for way, count in chosen), Cost())
                if any(way.name != "coset" for way, _ in chosen):  # the columns are turned into rows and back
                    cost += pass_cost(x.field, 3 * len(task.erased)) + Cost(4 * x.field.costs.call)
                yield Offer(
                    0,
                    1e-9 * sum(way.setup for way, _ in chosen),
                    partial(self._by_ways, complete, in_x, in_y),
                    1e-9 * cost.time(task.words) / task.words,
                    memory=cost.bytes + cost.peak,
                    name=" and ".join(way.name for way, _ in chosen),
                )

    def _by_ways(self, complete: Callable[[LinearMap], Completion], in_x: Way | None, in_y: Way | None) -> Completion:
        corner = self.along_y.dimension, self.along_x.dimension
        shape = self.along_y.length, self.along_x.length
        maps = [way.build() if way else None for way in (in_x, in_y)]
        return complete(corner_extension(corner, shape, *maps))

    def _programs(self) -> tuple[Callable[[], ShardMap], Callable[[], ShardMap]] | None:
        """For additive FFTs, where one word has rows and columns enough to fill the lanes."""
        x = self.along_x
        if not isinstance(x.field, BinaryField) or x.length < LANES or self.along_y.dimension < LANES // 2:
            return None
        along = _line_program(x, 1 + x.dimension, as_slots=True)
        across = _line_program(self.along_y, 1, as_slots=x.length % LANES == 0)
        return (along, across) if along and across else None

    def _product_map(self, along: Callable[[], ShardMap], across: Callable[[], ShardMap]) -> LinearMap:
        row = self.along_x.dimension, self.along_x.length
        column = self.along_y.dimension, self.along_y.length
        return ProductMap(along(), row, across(), column)


def _extension_ways(code: LineCode, rows: int) -> Sequence[Way | None]:
    """From the first k symbols of a line to the rest. None stands for nothing to do."""
    if not code.redundancy:
        return [None]
    return code.extensions(np.arange(code.dimension), np.arange(code.dimension, code.length), rows)


def _line_program(code: LineCode, first_output: int, as_slots: bool) -> Callable[[], ShardMap] | None:
    """From the first k points to the others. Where the shards lie as slots do, nothing need be loaded or stored."""
    field = code.field
    k = code.dimension
    points = binary_order(code.points[None])
    if points is None or not as_slots or field.dtype.itemsize > 1 or not code.redundancy:
        return code.program(np.arange(k), np.arange(k, code.length))

    def write() -> ShardMap:
        assert isinstance(field, BinaryField)
        program = Program(field)
        (twiddles,) = twiddles_of(field, points)
        known = InRow(program, IN_SHARDS + 1, 0, 0)
        wanted = InRow(program, IN_SHARDS + first_output, k, code.length)
        AdditiveLine(program, twiddles, program.table(twiddles)).complete(known, k, 0, k, wanted)
        return ShardMap(program)

    return write


class _WholeWords(Completion):
    """A map from the known symbols to all n."""

    def __init__(self, positions: Array, wanted: Array, extend: LinearMap) -> None:
        self.positions = positions
        self.wanted = wanted
        self.limb_map = extend if isinstance(extend, LimbMap) else None
        self._extend = extend

    def __call__(self, values: Array) -> Array:
        return self.whole_words(values).take(self.wanted, axis=1)

    def whole_words(self, values: Array) -> Array:
        if isinstance(self._extend, ProductMap | LimbMap):  # these cut a batch themselves
            return self._extend(values)
        return in_chunks(self._extend, values, len(self.positions) + len(self.wanted))
