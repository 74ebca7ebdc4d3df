"""Maps on grids that are a map on each row, then one on each column. A grid is a row in which x runs fastest."""

from collections.abc import Iterator

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.polynomials.cosets.line_map import LineMap

_RUN_BYTES = 2**19


def cached_runs(results: Array) -> Iterator[slice]:
    """As many grids at a time as stay in the cache between their rows and their columns."""
    step = max(1, _RUN_BYTES // max(results[:1].nbytes, 1))
    return (slice(first, first + step) for first in range(0, len(results), step))


def columns_of(grids: Array) -> Array:
    return grids.swapaxes(1, 2)


class BothAxes(LimbMap):
    """For grids of `rows` by `columns` inputs. Neither map has fewer outputs than inputs."""

    def __init__(self, in_x: LineMap, in_y: LineMap, rows: int, columns: int) -> None:
        self.field = in_x.field
        self.in_x = in_x
        self.in_y = in_y
        self.shape = (rows, columns)

    def on_limbs(self, rows: Array) -> Array:
        count, _, limbs = rows.shape
        grids = rows.reshape(count, *self.shape, limbs)
        height = self.in_y.outputs
        width = self.in_x.outputs
        results = np.empty((count, height, width, limbs), np.uint64)
        for run in cached_runs(results):
            top = results[run, : self.shape[0]]
            self.in_x.write(grids[run], top)
            self.in_y.write(columns_of(top), columns_of(results[run]))  # a strip is read before it is written
        return results.reshape(count, height * width, limbs)
