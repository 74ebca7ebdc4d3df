"""Products in a field of at most 2^16 elements, as sums of logarithms.

The logarithm of 0 is so large that any sum with it finds 0 in the table of powers, so nothing branches.
"""

import numpy as np

from planecode.algorithms.kernels.jit import kernel, reads, uint8, uint16, uint32, void, writes

SYMBOLS = uint8, uint16


@kernel(*(void(reads(s), reads(s), writes(s), reads(uint32), reads(s)) for s in SYMBOLS))
def mul(a: np.ndarray, b: np.ndarray, out: np.ndarray, log: np.ndarray, exp: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = exp[log[a[i]] + log[b[i]]]
