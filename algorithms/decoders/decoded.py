"""The result of decoding. It imports no mathematics, so that a client can use it."""

from typing import NamedTuple

import numpy as np


class Decoded(NamedTuple):
    """Where `ok` is false, the word was not decoded, and its rows of `messages` and `errors` hold zeros."""

    messages: np.ndarray
    ok: np.ndarray  # a boolean for each word
    errors: np.ndarray  # a boolean for each position: its symbol was wrong, and not erased
