"""List decoding, through the public encoder."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.peers.libfec import with_errors
from benchmarks.report import Row, time_row
from benchmarks.timing import best_seconds, measure
from planecode import Encoder
from planecode.algorithms.notation.fields import make_field

_WORK: list[tuple[str, int, dict[str, Any]]] = [
    ("Reed–Solomon [255, 64]", 115, {"kind": "reed-solomon", "field": 256, "length": 255, "dimension": 64}),
    ("Hermitian [512, 100] over GF(64)", 215, {"kind": "hermitian", "field": 64, "dimension": 100}),
    ("Hermitian [4096, 905] over GF(256)", 1750, {"kind": "hermitian", "field": 256, "dimension": 905}),
]


def lists(small: bool) -> Iterator[Row]:
    for name, radius, body in _WORK[: 1 if small else None]:
        code = Encoder(**body)
        message = np.random.default_rng(0).integers(code.order, size=code.k)
        (word,) = with_errors(make_field(code.order), code.encode(message)[None], radius)
        found, seconds = measure(partial(code.list_decode, word, radius))
        assert message.tolist() in found.tolist()
        encoding = best_seconds(partial(code.encode, message), 0.1)
        yield time_row(f"{name}, radius {radius}", seconds, "one encoding", encoding)
