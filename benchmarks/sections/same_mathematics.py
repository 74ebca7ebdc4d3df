"""Codes that are one map, written in different ways. Each should take the time of the other."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.reference import require_equal
from benchmarks.report import Row, time_row
from benchmarks.timing import in_turns
from benchmarks.workloads import BABY_BEAR
from planecode import Encoder

_BUDGET = 0.2


def _messages(code: Encoder, count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(BABY_BEAR, size=(count, code.k)).astype(code.dtype)


def _rows(bit_reversed: bool, systematic: bool, lengths: tuple[int, ...], side: int) -> Iterator[Row]:
    form = f"{'bit-reversed' if bit_reversed else 'natural'} order, {'systematic' if systematic else 'plain'}"
    make = partial(Encoder, field=BABY_BEAR, systematic=systematic)
    for n in lengths:
        axis = {"roots_of_unity": n, "bit_reversed": bit_reversed}
        line = make("reed-solomon", xs=axis, dimension=n // 2)
        row = make("product", xs=axis, ys=[1], x_degree=n // 2 - 1, y_degree=0)
        message = _messages(line, 1)
        require_equal(row.encode(message), line.encode(message), "a product of one row")
        times = in_turns({"row": partial(row.encode, message), "line": partial(line.encode, message)}, _BUDGET)
        yield time_row(f"one-row `product` of {n:,}, {form}", times["row"], "`reed-solomon`", times["line"], 1.5)

    # A square's message has side/2 rows, and its word has `side` columns.
    axis = {"roots_of_unity": side, "bit_reversed": bit_reversed}
    line = make("reed-solomon", xs=axis, dimension=side // 2)
    square = make("product", xs=axis, ys=axis, x_degree=side // 2 - 1, y_degree=side // 2 - 1)
    count = side + side // 2
    runs = {
        "lines": partial(line.encode, _messages(line, count)),
        "square": partial(square.encode, _messages(square, 1)),
    }
    times = in_turns(runs, _BUDGET)
    yield time_row(
        f"{count} words of length {side}, {form}", times["lines"], f"a {side}² `product`", times["square"], 2.5
    )


def same_mathematics(small: bool) -> Iterator[Row]:
    for bit_reversed in (True, False):
        for systematic in (False, True):
            yield from _rows(bit_reversed, systematic, (64,) if small else (512, 2**13, 2**18), 16 if small else 512)
