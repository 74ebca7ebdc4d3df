"""The result of decoding. It imports no mathematics, so that a client can use it."""

from typing import NamedTuple

import numpy as np


class Decoded(NamedTuple):
    """What `try_decode` returns. For several words, each part has a row or an entry for each.

    Attributes:
        messages: The decoded messages, and zeros for a word that was not decoded.
        ok: Whether the word was decoded.
        errors: For each position, whether its symbol was wrong and not erased. All false where `ok` is.

    >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
    >>> result = code.try_decode([1, 3, 6, 0, 2, 4])
    >>> bool(result.ok), result.messages.tolist(), result.errors.tolist()
    (True, [1, 2], [False, False, True, False, False, False])
    """

    messages: np.ndarray
    ok: np.ndarray  # a boolean for each word
    errors: np.ndarray  # a boolean for each position: its symbol was wrong, and not erased
