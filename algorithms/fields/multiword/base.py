"""What fields beyond the machine's integers share: elements are Python integers, in arrays of objects."""

from abc import abstractmethod
from itertools import repeat
from typing import Any, Literal

import numpy as np

from planecode.algorithms.fields.base import Array, Field

_LITTLE: Literal["little"] = "little"
_as_int = np.frompyfunc(int, 1, 1)


def objects(value: Any) -> Array:
    """NumPy gives a bare object, not an array or a scalar of its own, where a result or an index leaves no axes."""
    return np.asarray(value, dtype=object)


def to_limbs(a: Array, count: int, dtype: Any) -> Array:
    """One row for each entry: its `count` lowest limbs, least significant first."""
    size = count * np.dtype(dtype).itemsize
    data = b"".join(map(int.to_bytes, a.ravel().tolist(), repeat(size), repeat(_LITTLE)))
    return np.frombuffer(data, dtype).reshape(a.size, count)


def from_limbs(limbs: Array) -> Array:
    rows = np.ascontiguousarray(limbs).view(f"V{limbs.shape[1] * limbs.itemsize}").ravel().tolist()
    return np.fromiter(map(int.from_bytes, rows, repeat(_LITTLE)), object, len(rows))


class LargeField(Field):
    dtype = np.dtype(object)
    releases_gil = False
    few_inverses = 8  # up to here one inverse each beats sharing one

    def array(self, integers: Any) -> Array:
        return objects(_as_int(objects(integers)))  # a NumPy integer among them would overflow

    @abstractmethod
    def inverse(self, element: int) -> int:
        """1 / element."""

    def inv(self, a: Array) -> Array:
        """Montgomery's trick: 1/u = v/(uv), so half the entries cost three products each and no inverse."""
        a = objects(a)
        flat = np.where(a != 0, a, self.ones(())).ravel()  # a stray zero must not spoil its neighbours
        if flat.size <= self.few_inverses:
            return self.array([self.inverse(element) for element in flat]).reshape(a.shape)
        pairs = np.append(flat, self.ones(flat.size % 2)).reshape(2, -1)
        return self.mul(pairs[::-1], self.inv(self.mul(pairs[0], pairs[1]))).ravel()[: a.size].reshape(a.shape)
