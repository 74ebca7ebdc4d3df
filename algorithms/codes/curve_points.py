"""The affine points of a curve, sorted by (x, y) and found fibre by fibre."""

from typing import Protocol

import numpy as np

from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.roots import roots
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.repeats import ramps

_LARGEST_TABLE = 2**23


class FibreSolver(Protocol):
    """A way to solve the equation for y, with rough seconds for its set-up and for each x.

    Those decide which registrations are admitted, so they are the same on every CPU and are never refitted.
    """

    setup_seconds: float
    fibre_seconds: float
    batch: int

    def __call__(self, xs: Array) -> tuple[Array, Array]:
        """How many points lie above each x, and their y's: fibre after fibre, each sorted."""


def _elements(field: Field, start: int, stop: int) -> Array:
    return field.array(np.arange(start, stop))


class _TableFibres:
    """For A(y) = B(x): sort the whole field by A once, and look up each B(x)."""

    batch = 2**16

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self.fibre_seconds = 1e-9 * (equation.operations * equation.field.reference_costs.element + 200)
        self.setup_seconds = equation.field.order * self.fibre_seconds
        self._table: tuple[Array, Array] | None = None

    def __call__(self, xs: Array) -> tuple[Array, Array]:
        field = self.equation.field
        equation = self.equation
        if self._table is None:
            ys = _elements(field, 0, field.order)
            values = field.sub(equation(field.zeros(len(ys)), ys), equation.row(0, field.zeros(1))).astype(np.int64)
            ends = np.cumsum(np.bincount(values, minlength=field.order))
            self._table = ys[np.argsort(values, kind="stable")], np.concatenate([[0], ends])
        ys, starts = self._table
        wanted = field.neg(equation.row(0, xs)).astype(np.int64)
        counts = starts[wanted + 1] - starts[wanted]
        return counts, ys[np.repeat(starts[wanted], counts) + ramps(counts)]


class _QuadraticFibres:
    """For y² + hy + g in odd characteristic: the quadratic formula, on whole arrays."""

    batch = 2**13

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        field = equation.field
        self.twos = ((field.order - 1) & (1 - field.order)).bit_length() - 1
        operations = equation.operations + 2 * field.order.bit_length() + self.twos**2
        self.fibre_seconds = 1e-9 * (operations * field.reference_costs.element + 200)
        self.setup_seconds = 1e-9 * operations * (3 * field.reference_costs.call + 40 * field.reference_costs.element)

    def __call__(self, xs: Array) -> tuple[Array, Array]:
        field = self.equation.field
        centres = field.mul(self.equation.row(1, xs), field.neg(field.inv(field.array([2]))))
        squares = field.sub(field.mul(centres, centres), self.equation.row(0, xs))
        offsets = self._square_roots(squares)
        counts = (field.mul(offsets, offsets) == squares) * (1 + field.nonzero(squares))
        ys = np.sort(np.stack([field.add(centres, offsets), field.sub(centres, offsets)], axis=1), axis=1)
        return counts, ys[np.arange(2) < counts[:, None]]

    def _square_roots(self, a: Array) -> Array:
        """Tonelli–Shanks with a fixed number of rounds. An entry that is no square gets an arbitrary value."""
        field = self.equation.field
        odd = (field.order - 1) >> self.twos
        half = field.power(a, odd // 2)
        root = field.mul(half, a)
        error = field.mul(half, root)  # root² = a · error throughout
        unit = field.power(self._non_square(), odd)
        for level in reversed(range(self.twos - 1)):
            wrong = field.power(error, 2**level) != 1
            root = np.where(wrong, field.mul(root, unit), root)
            unit = field.mul(unit, unit)
            error = np.where(wrong, field.mul(error, unit), error)
        return root

    def _non_square(self) -> Array:
        field = self.equation.field
        rng = np.random.default_rng(0)
        while True:
            trials = field.random(8, rng)
            found = trials[field.power(trials, field.order // 2) == field.neg(field.ones(1))]
            if len(found):
                return found[:1]


class _RootFibres:
    """For any equation: python-flint's root finding, one x at a time."""

    setup_seconds = 0.0

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        field = equation.field
        a = equation.a
        self.batch = max(1, 2048 // a)
        bits = field.order.bit_length()
        product = 2e-8 * (1 + bits / 64) ** 1.5 * field.degree
        self.fibre_seconds = 3e-5 + 2e-6 * a + product * bits * a * a.bit_length()
        self.fibre_seconds += (
            1e-9 * equation.operations * (field.reference_costs.element + field.reference_costs.call / self.batch)
        )

    def __call__(self, xs: Array) -> tuple[Array, Array]:
        field = self.equation.field
        rows = np.stack([self.equation.row(j, xs) for j in range(self.equation.a + 1)], axis=1)
        fibres = [roots(field, coefficients) for coefficients in rows]
        return np.array([len(fibre) for fibre in fibres]), field.array([y for fibre in fibres for y in fibre])


class PointSearch:
    """The first `wanted` points, or all of them, by the quickest method that the equation admits."""

    def __init__(self, equation: Equation, wanted: int | None) -> None:
        self.field = field = equation.field
        self.wanted = wanted
        methods: list[FibreSolver] = [_RootFibres(equation)]
        if equation.is_separated and field.order <= _LARGEST_TABLE:
            methods.append(_TableFibres(equation))
        if equation.a == 2 and field.characteristic != 2:
            methods.append(_QuadraticFibres(equation))
        fibres = min(field.order, wanted or field.order)  # an irreducible curve has about one point for each x
        self.method = min(methods, key=lambda method: method.setup_seconds + fibres * method.fibre_seconds)
        self.seconds = self.method.setup_seconds + fibres * self.method.fibre_seconds

    def run(self, most_seconds: float, most_points: int, progress: Progress = ignore_progress) -> Array | None:
        """Shape (n, 2). It stops early once n > `most_points`, and gives None if the estimated time runs out."""
        q = self.field.order
        wanted = min(self.wanted or most_points + 1, most_points + 1)
        parts = []
        found = 0
        start = 0
        while start < q and found < wanted:
            if self.method.setup_seconds + start * self.method.fibre_seconds > most_seconds:
                return None
            stop = min(q, start + min(self.method.batch, max(32, wanted - found, start // 8)))
            xs = _elements(self.field, start, stop)
            counts, ys = self.method(xs)
            parts.append(np.stack([np.repeat(xs, counts), ys], axis=1))
            found = found + len(ys)
            start = stop
            progress(min(1.0, max(start / q, found / wanted)))
        return np.concatenate(parts)[:wanted]
