"""Frames and series of pandas and Polars as arrays or lists. They are recognised without an import."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import is_a, library_of
from planecode.algorithms.quoting import show
from planecode.app.readers.headers import named_columns, numbered_columns


def is_frame(value: Any) -> bool:
    return is_a(value, "pandas", "DataFrame") or is_a(value, "polars", "DataFrame")


def is_series(value: Any) -> bool:
    return is_a(value, "pandas", "Series", "Index", "ExtensionArray") or is_a(value, "polars", "Series")


def frame_rows(frame: Any, names: Sequence[str], is_words: bool) -> Any:
    """Column by column: all at once, one missing value would turn every integer into a float."""
    labels, is_pandas = list(frame.columns), library_of(frame) == "pandas"
    order = _column_order(labels, names)
    if is_pandas and len(types := set(frame.dtypes)) == 1 and _is_exact(types.pop()):
        return frame.to_numpy()[:, order]
    columns = [_values(frame.iloc[:, at] if is_pandas else frame.to_series(at), is_words) for at in order]
    if len({getattr(column, "dtype", None) for column in columns}) == 1 and isinstance(columns[0], np.ndarray):
        return np.stack(columns, axis=1)
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns]
    return list(map(list, zip(*lists, strict=True)))


def series_values(series: Any, names: Sequence[str], is_words: bool) -> Any:
    """With None for what is missing. A row of a frame is ordered as the frame is."""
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
    cells, standing = list(map(str, labels)), list(range(len(labels)))
    named = named_columns(cells, names) if len(cells) == len(names) else None
    order = named or numbered_columns(cells, len(cells)) or standing
    if order != standing and cells[0].isdecimal():
        raise InputError(
            f"the columns are labelled {show(labels)}, so their order is ambiguous: sort them, or give to_numpy()"
        )
    return order
