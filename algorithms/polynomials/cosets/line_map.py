"""A map on lines that is an inverse transform, a forward one, or both, with diagonal factors around them."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.kernels.prime.buffers import scratch
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.polynomials.cosets.lanes import Lanes

_STRIP_BYTES = 3 * 2**17  # within the second-level cache


class LineMap(LimbMap):
    """It takes rows and columns alike, and writes into its caller's array."""

    outputs: int

    @abstractmethod
    def write(self, source: Array, target: Array) -> None:
        """Both have shape (groups, lines, positions, limbs), and any strides."""

    def on_limbs(self, rows: Array) -> Array:
        result = np.empty((len(rows), self.outputs, rows.shape[2]), np.uint64)
        self.write(rows[None], result[None])
        return result


@dataclass(eq=False)
class Transforms(LineMap):
    """Factors are in the form of `lanes`, and None stands for ones."""

    field: Field
    lanes: Lanes
    size: int  # of each transform
    sources: Array  # the slot of each input, below `size`. The others are zero.
    targets: Array  # the slot of each output
    before: Array | None = None  # for each input
    interpolates: bool = False
    between: Array | None = None  # for each of the first coefficients
    node: int | None = None  # if it evaluates: slot 0 then gets leaf node·size
    after: Array | None = None  # for each output

    def __post_init__(self) -> None:
        self.outputs = len(self.targets)
        self._slots = (int(self.targets.max()) // self.size + 1) * self.size
        self._coefficients = np.arange(0 if self.between is None else len(self.between))
        steps = _STRIP_BYTES // (self._slots * self.lanes.rows * self.lanes.dtype.itemsize * LANE_STEP)
        self._most_lanes = max(steps - 1 | 1, 1) * LANE_STEP  # an odd multiple spreads the slots over the cache's sets

    def write(self, source: Array, target: Array) -> None:
        groups, lines = source.shape[:2]
        if source.shape[2] != len(self.sources) or target.shape != (groups, lines, self.outputs, source.shape[3]):
            raise ValueError(f"cannot transform shape {source.shape} into {target.shape}")  # no kernel checks bounds
        together = max(1, self._most_lanes // max(lines, 1))
        for group in range(0, groups, together):
            for line in range(0, lines, self._most_lanes):
                part = slice(group, group + together), slice(line, line + self._most_lanes)
                self._write_strip(source[part], target[part])

    def _write_strip(self, source: Array, target: Array) -> None:
        lanes = self.lanes
        count = source.shape[0] * source.shape[1]
        count += -count % LANE_STEP
        entries = self._slots * lanes.rows * count
        strip = scratch(entries, lanes.dtype)[:entries].reshape(self._slots, lanes.rows, count)
        if len(self.sources) < self.size:
            strip[: self.size] = 0
        lanes.read(source, self.sources, strip)
        if self.before is not None:
            lanes.scale(strip, self.sources, self.before)
        if self.interpolates:
            lanes.inverse(strip[: self.size])
        if self.between is not None:
            lanes.scale(strip, self._coefficients, self.between)
        if self.node is not None:
            lanes.forward(strip, self.size, self.node)
        lanes.write(target, self.targets, strip, self.after)
