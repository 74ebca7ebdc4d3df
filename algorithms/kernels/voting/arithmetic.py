"""Single elements of a field that is given as (tables, p, q).

The logarithm of 0 is 2(q - 1), where the powers are 0 from there on. Zech's logarithm of i is that of 1 + g^i.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import borrowing_inlined

LOG, POWER, ZECH = range(3)  # the rows of the tables
TabledField = tuple[np.ndarray, int, int]


@borrowing_inlined
def _read(field: TabledField, table: int, index: Any) -> Any:
    return np.int64(field[0][table, np.uint64(index)])


@borrowing_inlined
def mul(field: TabledField, a: Any, b: Any) -> Any:
    return _read(field, POWER, _read(field, LOG, a) + _read(field, LOG, b))


@borrowing_inlined
def div(field: TabledField, a: Any, b: Any) -> Any:
    return _read(field, POWER, _read(field, LOG, a) + field[2] - 1 - _read(field, LOG, b))


@borrowing_inlined
def power(field: TabledField, a: Any, exponent: int) -> Any:
    if a == 0:
        return np.int64(exponent == 0)
    return _read(field, POWER, np.uint64(_read(field, LOG, a) * exponent) % np.uint64(field[2] - 1))


@borrowing_inlined
def add(field: TabledField, a: Any, b: Any) -> Any:
    p = field[1]
    q = field[2]
    if p == 2:
        return np.int64(a ^ b)
    if p == q:
        return np.int64(a + b - p * (a + b >= p))
    if a == 0 or b == 0:
        return np.int64(a + b)
    first = _read(field, LOG, a)
    return _read(field, POWER, first + _read(field, ZECH, _read(field, LOG, b) - first + q - 1))


@borrowing_inlined
def neg(field: TabledField, a: Any) -> Any:
    return mul(field, a, field[1] - 1)
