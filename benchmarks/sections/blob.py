"""Ethereum's blob, from bytes to bytes: 4,096 symbols of 32 bytes, extended to 128 cells of 64."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.peers.ckzg import cell_computer
from benchmarks.peers.job import NotInstalled
from benchmarks.report import Row, skipped_row, speed_row, time_row
from benchmarks.timing import in_turns
from benchmarks.workloads import BLS12_381
from planecode import Encoder

_SYMBOLS = 4096
_CELL = 64
_EXTENDING = "Extend a blob"
_PEER = "ckzg `compute_cells`"


def blob(small: bool) -> Iterator[Row]:
    budget = 0.05 if small else 2.0
    rng = np.random.default_rng(0)
    points = {"roots_of_unity": 2 * _SYMBOLS, "bit_reversed": True}
    code = Encoder("reed-solomon", field=BLS12_381, xs=points, dimension=_SYMBOLS, systematic=True)
    message = b"".join((int.from_bytes(rng.bytes(40)) % BLS12_381).to_bytes(32) for _ in range(_SYMBOLS))

    def extend() -> bytes:
        return b"".join(code.encode_bytes(message, byteorder="big"))

    word = extend()

    def recover(unit: int) -> None:
        """Each call draws a new pattern."""
        erased = (rng.permutation(code.n // unit) % 2 == 0).repeat(unit)
        assert b"".join(code.recover_bytes(word, erased, byteorder="big")) == message

    try:
        compute_cells = cell_computer()
    except NotInstalled as install:
        yield skipped_row(_EXTENDING, _PEER, install, 2)
    else:
        assert b"".join(compute_cells(message)) == word
        times = in_turns({"ours": extend, "theirs": partial(compute_cells, message)}, budget)
        yield speed_row(_EXTENDING, times["ours"], _PEER, times["theirs"], 2)

    times = in_turns({"extend": extend, "cells": partial(recover, _CELL), "symbols": partial(recover, 1)}, budget)
    for lost, target in (("cells", 10), ("symbols", None)):
        yield time_row(
            f"Recover it from half the {lost}, new pattern", times[lost], "extending", times["extend"], target
        )
