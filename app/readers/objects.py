"""A Python caller's containers as lists and arrays. The elements in them are left for `notation` to read."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import is_a, library_of
from planecode.algorithms.quoting import show
from planecode.app.readers.table import named_columns, numbered_columns

_UNCHANGING = {int, str, bytes, range, type(None)}
_PLAIN = {*_UNCHANGING, list, tuple, np.ndarray}


def listed(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    """A row or rows. `names` are the columns that a frame may name, and `is_words` lets it hold exact floats."""
    value = _listed(value, names, is_words)
    if isinstance(value, list | tuple) and not set(map(type, value)) <= _PLAIN:
        return [as_row(row, names, is_words) for row in value]
    return value


def as_row(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    if isinstance(value, np.matrix) and len(value) == 1:  # a row of an np.matrix still has two axes
        return np.asarray(value)[0]
    return _listed(value, names, is_words)


def unwrapped(value: Any, names: Sequence[str] = (), is_words: bool = False) -> Any:
    """Another library's matrix, vector, frame or series as lists or an array. Anything else stays as it is."""
    if isinstance(value, np.matrix):
        return np.asarray(value)
    if library_of(value) in ("builtins", "numpy"):
        return value
    if _is_frame(value):
        return _frame_rows(value, names, is_words)
    if _is_series(value):
        return _series_values(value, names, is_words)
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


def _is_frame(value: Any) -> bool:
    return is_a(value, "pandas", "DataFrame") or is_a(value, "polars", "DataFrame")


def _is_series(value: Any) -> bool:
    return is_a(value, "pandas", "Series", "Index", "ExtensionArray") or is_a(value, "polars", "Series")


def _frame_rows(frame: Any, names: Sequence[str], is_words: bool) -> Any:
    """Converted column by column, since otherwise one missing value would turn every integer into a float."""
    labels = list(frame.columns)
    is_pandas = library_of(frame) == "pandas"
    order = _column_order(labels, names)
    if is_pandas and len(types := set(frame.dtypes)) == 1 and _is_exact(types.pop()):
        return frame.to_numpy()[:, order]
    columns = [_values(frame.iloc[:, at] if is_pandas else frame.to_series(at), is_words) for at in order]
    if len({getattr(column, "dtype", None) for column in columns}) == 1 and isinstance(columns[0], np.ndarray):
        return np.stack(columns, axis=1)
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns]
    return list(map(list, zip(*lists, strict=True)))


def _series_values(series: Any, names: Sequence[str], is_words: bool) -> Any:
    """The values, with None for missing ones. A series that is a frame's row is ordered by its labels."""
    labels = list(series.index) if is_a(series, "pandas", "Series") and series.index.dtype.kind == "O" else []
    return _values(series.iloc[_column_order(labels, names)] if labels else series, is_words)


def _is_exact(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "iub"


def _values(series: Any, is_words: bool) -> Any:
    if library_of(series) == "polars":
        is_plain = series.dtype.is_integer() and "128" not in str(series.dtype) and not series.null_count()
        if is_plain:
            return series.to_numpy()
        values = [None if value != value else value for value in series.to_list()]
    elif _is_exact(series.dtype):
        return series.to_numpy()
    else:
        values = [None if gone else value for value, gone in zip(series.tolist(), series.isna(), strict=True)]
    if not is_words:
        return values
    # A missing value turns its column into floats, which are exact only up to here.
    exact = 2 ** {"16": 11, "32": 24}.get(str(series.dtype).removesuffix("[pyarrow]")[-2:], 53)
    return [int(v) if isinstance(v, float) and v.is_integer() and abs(v) < exact else v for v in values]


def _column_order(labels: list[Any], names: Sequence[str]) -> list[int]:
    cells = list(map(str, labels))
    standing = list(range(len(labels)))
    named = named_columns(cells, names) if len(cells) == len(names) else None
    order = named or numbered_columns(cells, len(cells)) or standing
    if order != standing and cells[0].isdecimal():
        raise InputError(
            f"the columns are labelled {show(labels)}, so their order is ambiguous: sort them, or give to_numpy()"
        )
    return order
