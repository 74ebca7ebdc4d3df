"""One map that is linear over GF(2), applied to each symbol of an array."""

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import factor, load, store, times
from planecode.algorithms.kernels.jit import Kernel, kernel, reads, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import pointer

Array = np.ndarray


def _map_bits(matrices: Array, images: Array, source: Array, target: Array) -> None:
    """target = images[source], which may be in place. The map is also the factor 0 of the table `matrices`."""
    given = pointer(source)
    out = pointer(target)
    matrix = factor(pointer(matrices), 0, out)
    count = min(len(source), len(target))
    whole = count - count % LANES
    for at in range(0, whole, LANES):
        store(out, at, times(matrix, load(given, at)))
    for at in range(whole, count):
        out[at] = images[given[at] & (len(images) - 1)]


@for_each_path
def map_bits(path: str) -> Kernel:
    return kernel(*(void(reads(table_type(path)), reads(s), reads(s), writes(s)) for s in SYMBOLS))(_map_bits)
