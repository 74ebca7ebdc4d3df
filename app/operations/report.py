"""The report of a capture: a line of JSON for each word that was not clean."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.app.operations.forms import write_integers

_HEAD = b'{"word":'
_OPENING = b',"error_positions":['
_CLOSING = b"]}\n"
_FAILURE = b',"error_positions":null}\n'
_FEWEST_FOR_KERNEL = 256  # positions
_NUMPY_SECONDS = 1e-7  # for a position
# NumPy's way writes one list of numbers, in which these marks are then replaced by the text between them.
_LINE = -1
_WRONG = -2
_FAILED = -3


def report_lines(numbers: Array, ok: Array, errors: Array, count: int, has_kernels: bool = False) -> bytes:
    """A line for each word that failed or had errors. Those are rows of packed bits, with at most `count` ones."""
    if has_kernels and count >= _FEWEST_FOR_KERNEL and (text := _by_kernel(numbers, ok, errors, count)):
        return text
    return _by_numpy(numbers, ok, errors)


def failure_line(word: int) -> bytes:
    return b"%b%d%b" % (_HEAD, word, _FAILURE)


def _by_kernel(numbers: Array, ok: Array, errors: Array, count: int) -> bytes | None:
    from planecode.algorithms.kernels.loading.missing import can_do_without
    from planecode.algorithms.kernels.memory import scratch
    from planecode.algorithms.kernels.packed.position_lists import write_lists

    if can_do_without(write_lists, count * _NUMPY_SECONDS):
        return None
    pieces = [np.frombuffer(piece, np.uint8) for piece in (_HEAD, _OPENING, _CLOSING, _FAILURE)]
    line_bytes = len(failure_line(int(numbers.max())))  # more than a line takes besides its positions
    text = scratch(len(ok) * line_bytes + count * len(f"{8 * errors.shape[1]},"), np.uint8)
    flags = np.ascontiguousarray(ok).view(np.uint8)
    return text[: write_lists(numbers.astype(np.int64), flags, np.ascontiguousarray(errors), *pieces, text)].tobytes()


def _by_numpy(numbers: Array, ok: Array, errors: Array) -> bytes:
    """It makes no Python object for a word."""
    rows, positions = np.divmod(np.flatnonzero(np.unpackbits(errors).view(bool)), 8 * errors.shape[1])
    counts = np.bincount(rows, minlength=len(ok))
    is_listed = (counts > 0) | ~ok
    if not is_listed.any():
        return b""
    sizes = counts[is_listed] + 3
    starts = np.cumsum(sizes) - sizes
    items = np.empty(int(sizes.sum()), np.int64)
    is_position = np.ones(len(items), bool)
    for place, head in enumerate([_LINE, numbers[is_listed], np.where(ok[is_listed], _WRONG, _FAILED)]):
        items[starts + place] = head
        is_position[starts + place] = False
    items[is_position] = positions
    text = write_integers(items)[4:-1].replace(b",-1,", _CLOSING + _HEAD).replace(b",-2,", _OPENING)
    text = _HEAD + text + _CLOSING
    return text if ok.all() else text.replace(b",-3" + _CLOSING, _FAILURE)
