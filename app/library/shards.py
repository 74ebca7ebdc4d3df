"""Shards for any encoder: some columns at a time become words, and their answers become columns again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array, Shards


def through_words(run: Callable[[Array, int], Array], shards: Shards, height: int, batch: int) -> Array:
    """`run` takes words and the number of those before them, and answers with `height` symbols for each."""
    result = np.empty((height, len(shards[0])), shards[0].dtype)
    for first in range(0, result.shape[1], batch):
        part = slice(first, first + batch)
        columns = shards[:, part] if isinstance(shards, np.ndarray) else np.array([shard[part] for shard in shards])
        result[:, part] = run(np.ascontiguousarray(columns.T), first).T
    return result


def with_gaps(survivors: Array, lost: Array) -> Array:
    """Whole words, with zeros at the lost positions."""
    words = np.zeros((len(survivors), len(lost)), survivors.dtype)
    words[:, ~lost] = survivors
    return words


def check_enough(lost: Array, message_length: int) -> None:
    if (left := len(lost) - int(lost.sum())) < message_length:
        raise InputError(f"only {left} of the {len(lost)} shards are left, but the message has {message_length}")


@contextmanager
def naming_columns() -> Iterator[None]:
    try:
        yield
    except RecoveryError as fault:
        raise RecoveryError.at(fault.word, fault.cause, f"column {fault.word} of the shards") from None
