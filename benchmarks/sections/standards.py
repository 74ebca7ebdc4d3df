"""What a basis costs, and the time to identify a code."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.report import Row, duration, time_row
from benchmarks.timing import in_turns, measure
from planecode import Encoder, identify


def _works(code: Encoder, count: int) -> dict[str, Callable[[], Any]]:
    messages = np.random.default_rng(0).integers(256, size=(count, code.k), dtype=np.uint8)
    words = code.encode(messages)
    return {
        f"encode {count:,} words": partial(code.encode, messages),
        "decode them, clean": partial(code.decode, words),
        "their parity, as shards": partial(code.encode_shards, messages.T.copy(), parity_only=True),
    }


def standards(small: bool) -> Iterator[Row]:
    budget = 0.02 if small else 0.5
    dual, usual = (_works(Encoder(name), 64 if small else 4096) for name in ("ccsds", "ccsds-conventional"))
    for work in dual:
        times = in_turns({"dual": dual[work], "usual": usual[work]}, budget)
        yield time_row(f"`ccsds`: {work}", times["dual"], "`ccsds-conventional`", times["usual"], at_most=1.2)
    for order, modulus in [(256, 0x187)] if small else [(256, 0x187), (2**16, 0x1100B)]:
        field = {"order": order, "modulus": modulus}
        code = Encoder("reed-solomon", field=field, length=255, dimension=223, first_root=112, systematic=True)
        words = code.encode(np.random.default_rng(0).integers(order, size=(3, code.k)))
        (fit,), seconds = measure(partial(identify, words), budget)
        assert Encoder(**fit.registration).id == code.id
        yield Row(f"Identify (255, 223) over GF({order}) from three words", duration(seconds), "", "")
