"""Primes and elements at the kernels' thresholds."""

import numpy as np

BABY_BEAR, LARGEST_LAZY, LARGEST = 15 * 2**27 + 1, 2**49 - 81, 2**64 - 59
AT_THRESHOLDS = [2**32 - 5, 2**32 + 15, LARGEST_LAZY, 2**49 + 69]
ORDERS = [
    2,
    3,
    257,
    65537,
    BABY_BEAR,
    2**31 - 1,
    2**31 + 11,
    *AT_THRESHOLDS,
    2**61 - 1,
    2**63 + 29,
    2**64 - 2**32 + 1,
    LARGEST,
]


def samples(field, shape, rng):
    """Random elements, half of them extreme either as words or as centred residues."""
    p = field.order
    extremes = field.array([0, 1, p - 1, p // 2, (p + 1) // 2 % p])
    return np.where(rng.random(shape) < 0.5, field.random(shape, rng), extremes[rng.integers(5, size=shape)])
