"""Random messages through a channel that damages each symbol independently."""

from contextlib import suppress

import numpy as np

from planecode.algorithms.errors import LimitError, RecoveryError
from planecode.algorithms.fields.base import Array
from planecode.app.library.base import BaseEncoder


def _uniform(order: int, count: int, rng: np.random.Generator) -> Array:
    if order <= 2**62:
        return rng.integers(order, size=count)
    size = order.bit_length() // 8 + 9  # so many more bits that the remainder has no bias to speak of
    return np.array([int.from_bytes(rng.bytes(size)) % order for _ in range(count)], object)


def _sent(code: BaseEncoder, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    messages = _uniform(code.order, count * code.k, rng).reshape(count, code.k).astype(code.dtype)
    return messages, code.encode(messages)


def survives_errors(code: BaseEncoder, hit: Array, beyond: bool, rng: np.random.Generator) -> Array:
    """For each row of `hit`, whether the message comes back when those symbols become random other ones."""
    # Past half the distance `decode` never gives the message, and its proof of that is the slowest thing it does.
    survived = beyond | (2 * hit.sum(axis=1) < code.description["designed_distance"])
    if len(hit := hit[survived]):
        messages, words = _sent(code, len(hit), rng)
        offsets = 1 + _uniform(code.order - 1, int(hit.sum()), rng)
        words[hit] = (words[hit].astype(offsets.dtype if code.order <= 2**62 else object) + offsets) % code.order
        found, ok, _ = code.try_decode(words, beyond=beyond)
        survived[survived] = ok & (found == messages).all(axis=1)
    return survived


def survives_erasures(code: BaseEncoder, hit: Array, beyond: bool, rng: np.random.Generator) -> Array:
    """The same when they are erased. A pattern that is past the limit on dense solves counts as lost."""
    survived = np.zeros(len(hit), bool)
    possible = np.flatnonzero(code.n - hit.sum(axis=1) >= code.k)
    for row, message, word in zip(possible, *_sent(code, len(possible), rng), strict=True):
        with suppress(RecoveryError, LimitError):
            survived[row] = (code.recover(word, hit[row]) == message).all()
    return survived


CHANNELS = {"errors": survives_errors, "erasures": survives_erasures}
