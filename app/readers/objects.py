"""A Python caller's containers as lists and arrays. The elements in them are left for `notation` to read."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from planecode.algorithms.notation.foreign import is_a, library_of
from planecode.app.readers.frames import frame_rows, is_frame, is_series, series_values

_UNCHANGING = {int, str, bytes, range, type(None)}
_PLAIN = {*_UNCHANGING, list, tuple, np.ndarray}


def listed(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    """A row or rows. `names` are the columns that a frame may name, and `is_words` lets it hold exact floats."""
    value = _listed(value, names, is_words)
    if isinstance(value, list | tuple) and not set(map(type, value)) <= _PLAIN:
        return [as_row(row, names, is_words) for row in value]
    return value


def as_row(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    if isinstance(value, np.matrix) and len(value) == 1:  # a row of one keeps both axes
        return np.asarray(value)[0]
    return _listed(value, names, is_words)


def unwrapped(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    """Another library's matrix, vector, frame or series as lists or an array. Anything else stays as it is."""
    if isinstance(value, np.matrix):
        return np.asarray(value)
    if library_of(value) in ("builtins", "numpy"):
        return value
    if is_frame(value):
        return frame_rows(value, names, is_words)
    if is_series(value):
        return series_values(value, names, is_words)
    if is_a(value, "flint", "flint_mat") or is_a(value, "sympy", "MatrixBase"):
        return value.tolist()
    if is_a(value, "sage", "Matrix"):
        return [row.list() for row in value.rows()]
    return value.list() if is_a(value, "sage", "FreeModuleElement") else value


def is_one(rows: Any) -> bool:
    """Whether this is one row of symbols, and not a list of rows."""
    if isinstance(rows, np.ndarray):
        return rows.ndim == 1
    if not isinstance(rows, list | tuple | range) or not rows:
        return False
    return not isinstance(rows[0], list | tuple | range) and getattr(rows[0], "ndim", 0) == 0


def _listed(value: Any, names: Sequence[str], is_words: bool) -> Any:
    if isinstance(value, Iterator):
        # Each item is copied before the next is asked for, since a generator may fill one buffer again and again.
        return [_snapshot(as_row(item, names, is_words)) for item in value]
    return unwrapped(value, names, is_words)


def _snapshot(value: Any, depth: int = 32) -> Any:
    if type(value) in _UNCHANGING or not depth:
        return value
    if isinstance(value, list | tuple):
        return list(value) if set(map(type, value)) <= _UNCHANGING else [_snapshot(item, depth - 1) for item in value]
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, memoryview):
        return bytes(value) if value.format in ("B", "c") else np.array(value)
    return copy.copy(value) if library_of(value) in ("builtins", "array") and hasattr(value, "__setitem__") else value
