"""Number-theoretic transforms of many lines at once. Each is one lane of a strip, with a slot for each symbol."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import LimbMap, limb_count
from planecode.algorithms.kernels.memory import scratch
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.lines.strip_arithmetic import Arithmetic, lane_bytes
from planecode.algorithms.polynomials.cost import Cost

_CACHED_BYTES = 2**20
_STRIP_BYTES = 3 * 2**17  # within the second-level cache


def butterfly_time(field: Field, strip_bytes: int) -> float:
    """Nanoseconds, in one lane."""
    rows = lane_bytes(field) // 8
    return 0.07 * rows**2 + 0.7 * rows if rows else 0.2 if strip_bytes <= _CACHED_BYTES else 0.3


def strip_cost(field: Field, slots: int, size: int, transforms: float, moved: int, lines: int) -> Cost:
    """Of so many transforms of a size on each line, with `moved` symbols read or written. Idle lanes cost the same."""
    memory = LANE_STEP * slots * lane_bytes(field)
    arithmetic = transforms * size * (log2(size) / 2 + 1) * butterfly_time(field, memory)
    each = arithmetic + moved * (limb_count(field) + lane_bytes(field) // 8 / 3)
    return Cost(4 * field.costs.call + arithmetic * (-lines % LANE_STEP), each, 4 * slots * lane_bytes(field), memory)


class StripMap(LimbMap):
    """It takes rows and columns alike, and writes into its caller's array."""

    outputs: int

    @abstractmethod
    def write(self, source: Array, target: Array) -> None:
        """Both have shape (groups, lines, positions, limbs), and any strides."""

    def on_limbs(self, rows: Array) -> Array:
        result = np.empty((len(rows), self.outputs, rows.shape[2]), np.uint64)
        self.write(rows[None], result[None])
        return result


@dataclass(frozen=True, eq=False)
class Steps:
    """What is done to a line, in order. Factors are limbs, and None stands for ones."""

    size: int  # of each transform
    sources: Array  # the slot of each input, below `size`. The others are zero.
    targets: Array  # the slot of each output
    before: Array | None = None  # for each input
    interpolates: bool = False
    between: Array | None = None  # for each of the first coefficients, if it evaluates. The others are zero.
    node: int | None = None  # if it evaluates: slot 0 then gets leaf node·size
    after: Array | None = None  # for each output

    @cached_property
    def slots(self) -> int:
        return (int(self.targets.max()) // self.size + 1) * self.size


class SideBySide:
    def __init__(self, arithmetic: Arithmetic, steps: Steps) -> None:
        self.arithmetic = arithmetic
        self.steps = steps
        between = steps.between
        after = steps.after
        if steps.interpolates and steps.node is None:
            after = self._over_size(after, len(steps.targets))
        elif steps.interpolates:
            between = self._over_size(between, steps.size)
        self.before, self.between, self.after = (
            None if factors is None else arithmetic.factors(factors) for factors in (steps.before, between, after)
        )
        self._coefficients = np.arange(0 if between is None else len(between))
        runs = _STRIP_BYTES // (steps.slots * arithmetic.rows * arithmetic.dtype.itemsize * LANE_STEP)
        self._most_lanes = max(runs - 1 | 1, 1) * LANE_STEP  # an odd multiple spreads the slots over the cache's sets

    def write(self, source: Array, target: Array) -> None:
        groups, lines = source.shape[:2]
        together = max(1, self._most_lanes // max(lines, 1))
        for group in range(0, groups, together):
            for line in range(0, lines, self._most_lanes):
                part = slice(group, group + together), slice(line, line + self._most_lanes)
                self._write_strip(source[part], target[part])

    def _over_size(self, factors: Array | None, count: int) -> Array:
        """An inverse transform leaves its size as a factor."""
        arithmetic = self.arithmetic
        share = pow(self.steps.size, -1, arithmetic.field.order)
        if factors is None:
            return arithmetic.constant(share, count)
        return arithmetic.products(factors, arithmetic.constant(share, len(factors)))

    def _write_strip(self, source: Array, target: Array) -> None:
        arithmetic = self.arithmetic
        steps = self.steps
        count = source.shape[0] * source.shape[1]
        count += -count % LANE_STEP
        entries = steps.slots * arithmetic.rows * count
        strip = scratch(entries, arithmetic.dtype)[:entries].reshape(steps.slots, arithmetic.rows, count)
        if len(steps.sources) < steps.size:
            strip[: steps.size] = 0
        arithmetic.read(source, steps.sources, strip)
        if self.before is not None:
            arithmetic.scale(strip, steps.sources, self.before)
        if steps.interpolates:
            arithmetic.inverse(strip[: steps.size])
        if self.between is not None:
            arithmetic.scale(strip, self._coefficients, self.between)
        if steps.node is not None:
            arithmetic.forward(strip, steps.size, steps.node)
        arithmetic.write(target, steps.targets, strip, self.after)
