"""The report of a capture: a line of JSON for each word that was not clean."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.app.operations.forms import write_integers

# A report is written as one list of numbers, in which these marks are then replaced by the text between them.
_LINE = -1
_WRONG = -2
_FAILED = -3


def report_lines(numbers: Array, ok: Array, errors: Array) -> bytes:
    """A line of JSON for each word that failed or had errors. It makes no Python object for any."""
    rows, positions = np.divmod(np.flatnonzero(errors), errors.shape[1])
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
    text = write_integers(items)[4:-1].replace(b",-1,", b']}\n{"word":').replace(b",-2,", b',"error_positions":[')
    text = b'{"word":%b]}\n' % text
    return text if ok.all() else text.replace(b",-3]", b',"error_positions":null')


def failure_line(word: int) -> bytes:
    return report_lines(np.array([word]), np.zeros(1, bool), np.zeros((1, 1), bool))
