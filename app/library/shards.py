"""The methods on shards. Shard i has symbol i of each of many words.

The private methods serve any encoder: some columns at a time become words, and their answers become columns again.
`Encoder` overrides them where its code works on shards as they lie.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array, Shards
from planecode.app.library.core import EncoderCore
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.recover import RECOVER
from planecode.app.operations.tables import (
    INFORMATION_SET,
)
from planecode.app.readers.objects import listed
from planecode.app.readers.shards import read_shards


class ShardMethods(EncoderCore):
    def encode_shards(self, shards: Any, parity_only: bool = False) -> Array:
        """The n shards of w codewords, from the k shards of their messages. Shard i has symbol i of each word.

        Args:
            shards: An array of shape (k, w), or k equally long buffers, arrays or lists.
            parity_only: Give only the shards outside the information set of a systematic encoder.

        Returns:
            A C-contiguous array of shape (n, w), or (n - k, w).

        Raises:
            InputError: The shards are not k, differ in length or hold what is not in the field; or `parity_only` is
                asked of an encoder that is not systematic.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> code.encode_shards([bytes([1, 0, 3]), bytes([2, 0, 3])], parity_only=True).shape
        (6, 3)
        """
        if parity_only and not self._description["systematic"]:
            raise InputError("parity_only needs a systematic encoder: register it with systematic")
        message, _ = read_shards(self._elements, listed(shards), self.k)
        return self._typed(self._encode_shards(message, bool(parity_only)))

    def recover_shards(self, shards: Any) -> Array:
        """The inverse of `encode_shards`, where some shards are lost. No errors are corrected.

        Args:
            shards: n shards, with None for each lost one.

        Returns:
            The shards of the messages, as an array of shape (k, w).

        Raises:
            InputError: Too many are lost, or the shards contradict each other. Its `word` is then that column.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> shards = code.encode_shards([[1, 0, 3], [2, 0, 3]])
        >>> code.recover_shards([None, None, *shards[2:]]).tolist()
        [[1, 0, 3], [2, 0, 3]]
        """
        survivors, lost = read_shards(self._elements, listed(shards), self.n, may_be_lost=True)
        _check_enough(lost, self.k)
        with _naming_columns():
            return self._typed(self._recover_shards(survivors, lost))

    def _encode_shards(self, message: Shards, parity_only: bool) -> Array:
        kept = self._parity_positions if parity_only else slice(None)

        def run(messages: Array, first: int) -> Array:
            return self._run_rows(ENCODE, messages, first)[:, kept]

        return through_words(run, message, self.n - self.k * parity_only, 4 * self._batch)

    def _recover_shards(self, survivors: Shards, lost: Array) -> Array:
        def run(symbols: Array, first: int) -> Array:
            words = _with_gaps(symbols, lost)
            return self._run_rows(RECOVER, GappedWords(words, np.broadcast_to(lost, words.shape)), first)

        return through_words(run, survivors, self.k, 4 * self._batch)

    @cached_property
    def _parity_positions(self) -> Array:
        return np.setdiff1d(np.arange(self.n), self._run(INFORMATION_SET))


def through_words(run: Callable[[Array, int], Array], shards: Shards, height: int, batch: int) -> Array:
    """`run` takes words and the number of those before them, and answers with `height` symbols for each."""
    result = np.empty((height, len(shards[0])), shards[0].dtype)
    for first in range(0, result.shape[1], batch):
        part = slice(first, first + batch)
        columns = shards[:, part] if isinstance(shards, np.ndarray) else np.array([shard[part] for shard in shards])
        result[:, part] = run(np.ascontiguousarray(columns.T), first).T
    return result


def _with_gaps(survivors: Array, lost: Array) -> Array:
    """Whole words, with zeros at the lost positions."""
    words = np.zeros((len(survivors), len(lost)), survivors.dtype)
    words[:, ~lost] = survivors
    return words


def _check_enough(lost: Array, message_length: int) -> None:
    if (left := len(lost) - int(lost.sum())) < message_length:
        raise InputError(f"only {left} of the {len(lost)} shards are left, but the message has {message_length}")


@contextmanager
def _naming_columns() -> Iterator[None]:
    try:
        yield
    except RecoveryError as fault:
        raise RecoveryError.at(fault.word, fault.cause, f"column {fault.word} of the shards") from None
