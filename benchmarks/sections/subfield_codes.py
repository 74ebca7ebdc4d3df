"""Binary BCH and Goppa codes, from packed bytes to packed bytes, through the public `Encoder`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.peers.job import NotInstalled, require
from benchmarks.report import Row, skipped_row, speed_row, time_row
from benchmarks.timing import best_seconds, in_turns, timed
from planecode import Encoder

_BUDGET = 0.4
_GALOIS_WORDS = 256  # it takes one word after the other, so more would only take longer


class _Batch:
    """Messages, their codewords, and those with as many errors as the code corrects, each as a list of bytes."""

    def __init__(self, code: Encoder, count: int) -> None:
        rng = np.random.default_rng(0)
        self.code = code
        self.errors = code.description["designed_distance"] // 2
        self.messages = [
            row.tobytes() for row in np.packbits(rng.integers(2, size=(count, code.k), dtype=bool), axis=1)
        ]
        words = np.frombuffer(self.encode(b"".join(self.messages)), np.uint8).reshape(count, -1).copy()
        self.codewords = [row.tobytes() for row in words]
        for word in words:
            positions = rng.choice(code.n, self.errors, replace=False)
            np.bitwise_xor.at(word, positions >> 3, (128 >> (positions & 7)).astype(np.uint8))
        self.words = [row.tobytes() for row in words]
        assert self.decode(b"".join(self.words)) == b"".join(self.messages)

    def encode(self, messages: bytes) -> bytes:
        return b"".join(self.code.encode_bytes(messages, bits=True))

    def decode(self, words: bytes) -> bytes:
        return b"".join(self.code.decode_bytes(words, bits=True))

    def decoding(self) -> Callable[[], bytes]:
        return partial(self.decode, b"".join(self.words))


def _sectors(size: int, errors: int, degree: int, count: int) -> Iterator[Row]:
    name = f"{size:,} bytes for {errors} errors"
    try:
        peer = require("bchlib", "bchlib").BCH(errors, m=degree)
    except NotInstalled as install:
        yield skipped_row(name, "bchlib", install, 1)
        return
    extension = {"order": 2**degree, "modulus": peer.prim_poly}
    members = {"length": 8 * size + peer.ecc_bits, "designed_distance": 2 * errors + 1, "cyclic_length": peer.n}
    batch = _Batch(Encoder("bch", field=2, extension=extension, systematic=True, **members), count)
    code = batch.code

    def peer_encodes(messages: list[bytes]) -> list[bytes]:
        return [peer.encode(message) for message in messages]

    def peer_decodes(words: list[tuple[bytes, bytes]]) -> list[Any]:
        """A clean sector is left where it lies, and only the parity is made in encoding. Planecode copies both."""
        messages: list[Any] = []
        for message, parity in words:
            if peer.decode(message, parity):
                peer.correct(mended := bytearray(message), bytearray(parity))
                messages.append(mended)
            else:
                messages.append(message)
        return messages

    clean, damaged = ([(word[:size], word[size:]) for word in words] for words in (batch.codewords, batch.words))
    assert peer_encodes(batch.messages) == [parity for _, parity in clean]
    assert peer_decodes(damaged) == batch.messages
    works = (
        ("encode", code.encode_bytes, batch.messages, partial(peer_encodes, batch.messages), 4),
        ("decode, clean", code.decode_bytes, batch.codewords, partial(peer_decodes, clean), 4),
        (f"decode, {errors} errors", code.decode_bytes, batch.words, partial(peer_decodes, damaged), 2),
    )
    for work, method, rows, theirs, target in works:
        runs = {"batch": partial(_calls, method, [b"".join(rows)]), "one": partial(_calls, method, rows)}
        times = {key: seconds / count for key, seconds in in_turns(runs | {"theirs": theirs}, _BUDGET).items()}
        yield speed_row(f"{name}: {work}, batch {count:,}", times["batch"], "bchlib", times["theirs"], target)
        yield speed_row(f"{name}: {work}, one in a call", times["one"], "bchlib", times["theirs"], 1)


def _calls(method: Callable[..., Iterator[bytes]], inputs: list[bytes]) -> list[bytes]:
    return [chunk for data in inputs for chunk in method(data, bits=True)]


def _against_galois() -> Row:
    batch = _Batch(Encoder("bch", field=2, length=255, dimension=131, systematic=True), 4096)
    work = f"BCH (255, 131), {batch.errors} errors, batch 4,096"
    try:
        galois = require("galois", "galois")
    except NotInstalled as install:
        return skipped_row(work, "galois", install, 100)
    peer = galois.BCH(255, 131)
    words, messages = (
        np.unpackbits(np.frombuffer(b"".join(rows[:_GALOIS_WORDS]), np.uint8).reshape(_GALOIS_WORDS, -1), axis=1)
        for rows in (batch.words, batch.messages)
    )
    theirs = partial(peer.decode, peer.field(words[:, :255]))
    assert (np.asarray(theirs()) == messages[:, :131]).all()
    times = in_turns({"ours": batch.decoding(), "theirs": theirs}, _BUDGET)
    return speed_row(work, times["ours"] / 4096, f"galois {galois.__version__}", times["theirs"] / _GALOIS_WORDS, 100)


def _large(name: str, body: dict[str, Any], count: int, registering: float, decoding: float) -> Iterator[Row]:
    """No peer has these sizes, so the times are held against fixed ones."""
    code, seconds = timed(partial(Encoder, field=2, **body))
    yield time_row(f"{name}: register", seconds, "a budget", registering, at_most=1)
    batch = _Batch(code, count)
    work = f"{name}: decode, {batch.errors:,} errors" + f", batch {count:,}" * (count > 1)
    yield time_row(work, best_seconds(batch.decoding(), _BUDGET) / count, "a budget", decoding, at_most=1)


def subfield_codes(small: bool) -> Iterator[Row]:
    yield from _sectors(512, 8, 13, 16 if small else 1024)
    if not small:
        yield from _sectors(1024, 40, 14, 512)
        yield _against_galois()
    n, errors = (1023, 10) if small else (2**20 - 1, 1000)
    body = {"kind": "bch", "length": n, "designed_distance": 2 * errors + 1, "systematic": True}
    yield from _large(f"BCH of length {n:,}", body, 1, 5, 0.5)
    n, polynomial = (200, "x^5 + x^2 + 1") if small else (3488, "x^64 + x^3 + x + 2")
    body = {"kind": "goppa", "length": n, "extension": 4096, "goppa_polynomial": polynomial}
    yield from _large(f"Goppa of length {n:,}", body, 256, 1, 100e-6)
