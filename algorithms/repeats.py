"""Finding equal entries in arrays of elements, whether those are machine words or Python integers."""

import numpy as np

Array = np.ndarray


def labels(values: Array) -> Array:
    """Integers below len(values) that are equal where the values are."""
    if values.dtype == object:
        seen: dict[int, int] = {}
        return np.fromiter((seen.setdefault(value, len(seen)) for value in values), np.int64, len(values))
    if len(values) and values.max() < len(values):
        return values.astype(np.int64)
    return np.unique(values, return_inverse=True)[1]


def pair_labels(xs: Array, ys: Array) -> Array:
    """Integers that are equal where the pairs are."""
    return labels(xs) * len(xs) + labels(ys)


def row_labels(rows: Array) -> Array:
    """Integers that are equal where the rows of a matrix of indices are."""
    found = np.zeros(len(rows), np.int64)
    for column in rows.T:
        size = int(column.max()) + 1
        found = (found if int(found.max()) * size < 2**62 else labels(found)) * size + column
    return found


def distinct_count(values: Array) -> int:
    if values.dtype == object:
        return len(set(values))
    return int(np.count_nonzero(np.diff(np.sort(values)))) + 1


def first_indices(values: Array) -> Array:
    """Where each distinct value first stands, in rising order of place."""
    if distinct_count(values) == len(values):
        return np.arange(len(values))
    return np.sort(np.unique(labels(values), return_index=True)[1])


def first_repeat(values: Array) -> tuple[int, int] | None:
    """The places (earlier, later) of the first value that comes again."""
    repeated = np.ones(len(values), bool)
    repeated[first_indices(values)] = False
    if not repeated.any():
        return None
    later = int(repeated.argmax())
    return int((values == values[later]).argmax()), later


def ramps(counts: Array) -> Array:
    """0, …, c - 1 for each c of `counts`, joined."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
