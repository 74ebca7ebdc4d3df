"""Elements of a prime field as 64-bit limbs along a last axis, least significant first, and maps on those."""

from abc import ABC, abstractmethod

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.multiword.base import from_limbs, to_limbs


def limb_count(field: Field) -> int:
    return -(-field.order.bit_length() // 64)


def as_limbs(field: Field, a: Array) -> Array:
    if field.dtype != object:
        return np.require(a, requirements="A")[..., None]
    return to_limbs(a, limb_count(field), np.uint64).reshape(*a.shape, limb_count(field))


def as_elements(field: Field, limbs: Array) -> Array:
    if field.dtype != object:
        return limbs[..., 0]
    return from_limbs(limbs.reshape(-1, limbs.shape[-1])).reshape(limbs.shape[:-1])


def read_limbs(data: bytes | bytearray | memoryview, size: int, byteorder: str) -> Array:
    """From symbols of `size` bytes each. A view of `data`, where that is already in this form."""
    symbols = np.frombuffer(data, np.uint8).reshape(-1, size)
    if size % 8:
        spare = -size % 8
        symbols = np.pad(symbols, ((0, 0), (0, spare) if byteorder == "little" else (spare, 0)))
    if byteorder == "little":
        return np.require(symbols.view("<u8"), np.uint64, ["C", "A"])
    return _reversed_rows(symbols.view(">u8"), "=u8")


def write_limbs(limbs: Array, size: int, byteorder: str) -> memoryview:
    """The inverse of `read_limbs`."""
    rows = limbs.reshape(-1, limbs.shape[-1])
    if byteorder == "little":
        symbols = np.ascontiguousarray(rows, "<u8").view(np.uint8)[:, :size]
    else:
        symbols = _reversed_rows(rows, ">u8").view(np.uint8)[:, -size:]
    return symbols.ravel().data


def _reversed_rows(rows: Array, dtype: str) -> Array:
    """By columns, since NumPy is slow on many short rows."""
    result = np.empty(rows.shape, dtype)
    for column in range(rows.shape[1]):
        result[:, column] = rows[:, -1 - column]
    return result


def are_elements(field: Field, limbs: Array) -> bool:
    """Whether all are below the order. The top limb nearly always tells."""
    rows = limbs.reshape(-1, limbs.shape[-1])
    for d in reversed(range(rows.shape[1])):
        bound = np.uint64(field.order >> 64 * d & 2**64 - 1)
        if (rows[:, d] > bound).any():
            return False
        rows = rows[rows[:, d] == bound]
    return not len(rows)


class LimbMap(ABC):
    """A linear map on rows that needs no Python integers, where its caller has none. It takes batches of any size."""

    field: Field

    @abstractmethod
    def on_limbs(self, rows: Array) -> Array:
        """From shape (r, inputs, limbs) to a new array of shape (r, outputs, limbs)."""

    def __call__(self, rows: Array) -> Array:
        return as_elements(self.field, self.on_limbs(as_limbs(self.field, rows)))
