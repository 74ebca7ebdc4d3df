"""The flags for captures, each against the plain stream of the same words."""

import io
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.report import Row, time_row
from benchmarks.timing import in_turns
from planecode import Encoder
from planecode.algorithms.fields.base import Array

_DEPTH = 5
_RUINED_SHARE = 1000  # one word in so many


def _drain(method: Callable[..., Iterator[bytes]], data: bytes, is_reported: bool = False, **options: Any) -> None:
    deque(method(data, **options, **{"report": io.BytesIO()} if is_reported else {}), maxlen=0)


def _bytes(rows: Array, bits: bool, depth: int = 1) -> bytes:
    frames = rows.reshape(-1, depth, rows.shape[1]).swapaxes(1, 2).reshape(len(rows) // depth, -1)
    return (np.packbits(frames, axis=1) if bits else frames).tobytes()


def _against_plain(work: str, plain: Callable[[], None], others: dict[str, Callable[[], None]]) -> Iterator[Row]:
    times = in_turns({"": plain} | others, 0.3)
    for flags in others:
        yield time_row(f"{work}, `{flags}`", times[flags], "the plain stream", times[""], at_most=1.5)


def _rows(name: str, code: Encoder, count: int, errors: int, bits: bool) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    messages = rng.integers(code.order, size=(count, code.k), dtype=np.uint8)
    clean = code.encode(messages).astype(np.uint8)
    damaged = clean.copy()
    damaged[np.arange(count)[:, None], rng.integers(code.n, size=(count, errors))] ^= 1
    encode = partial(_drain, code.encode_bytes, bits=bits)
    decode = partial(_drain, code.decode_bytes, bits=bits)
    others = {"--interleave 5": partial(encode, _bytes(messages, bits, _DEPTH), interleave=_DEPTH)}
    if not bits:
        others["--short-last"] = partial(encode, messages.tobytes()[:-9], short_last=True)
    yield from _against_plain(f"Encode {name}", partial(encode, _bytes(messages, bits)), others)
    for state, words in ("clean", clean), (f"{errors} errors", damaged):
        data = _bytes(words, bits)
        ruined = words.copy()
        ruined[::_RUINED_SHARE] = rng.integers(code.order, size=ruined[::_RUINED_SHARE].shape)
        others = {
            "--interleave 5": partial(decode, _bytes(words, bits, _DEPTH), interleave=_DEPTH),
            "--keep-going": partial(decode, _bytes(ruined, bits), keep_going=True),
            "--codewords": partial(decode, data, codewords=True),
            "--report": partial(decode, data, is_reported=True),
        }
        yield from _against_plain(f"Decode {name}, {state}", partial(decode, data), others)


def captures(small: bool) -> Iterator[Row]:
    yield from _rows("CCSDS", Encoder("ccsds"), 100 if small else 100_000, 8, bits=False)
    yield from _rows(
        "BCH sectors in bits", Encoder("linux-bch", data_bytes=512, errors=8), 10 if small else 20_000, 4, bits=True
    )
