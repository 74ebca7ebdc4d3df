"""A binary code from its parity-check matrix, and long derived codes, through the public `Encoder`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.report import Row, throughput, time_row
from benchmarks.timing import best_seconds, in_turns, timed
from planecode import Encoder

_BUDGET = 0.4
_TARGET_BYTES_A_SECOND = 100e6


def _from_checks(length: int, dimension: int, count: int) -> Iterator[Row]:
    """The times are held against fixed ones."""
    rng = np.random.default_rng(0)
    checks = rng.integers(2, size=(length - dimension, length), dtype=np.uint8)
    Encoder("linear", field=2, parity_check_matrix=checks[:40, :80])  # so that no kernel is compiled in the timing
    code, seconds = timed(partial(Encoder, "linear", field=2, parity_check_matrix=checks))
    name = f"binary [{code.n}, {code.k}] from H"
    yield time_row(f"{name}: register", seconds, "a budget", 2, at_most=1)

    def encode(messages: bytes) -> list[bytes]:
        return list(code.encode_bytes(messages, bits=True))

    message = rng.bytes(code.k // 8)
    assert not (checks @ np.unpackbits(np.frombuffer(encode(message)[0], np.uint8)) % 2).any()
    for batch, target in ((count, 1), (1, None)):
        rate = batch * len(message) / best_seconds(partial(encode, rng.bytes(batch * len(message))), _BUDGET)
        work = f"{name}: encode packed bits, batch {batch:,}"
        ratio = rate / _TARGET_BYTES_A_SECOND
        yield Row(work, throughput(rate), "a budget", throughput(_TARGET_BYTES_A_SECOND), ratio, at_least=target)


def _derived(name: str, parent: Encoder, step: object) -> Iterator[Row]:
    """Both codes get as many errors as they correct."""
    rng = np.random.default_rng(0)
    child = Encoder(**parent.registration(), derive=[step])
    encoding = {}
    decoding = {}
    for key, code in (("child", child), ("parent", parent)):
        message = rng.integers(code.order, size=code.k).astype(code.dtype)
        word = code.encode(message)
        word[rng.choice(code.n, (code.description["designed_distance"] - 1) // 2, replace=False)] ^= 1
        assert np.array_equal(code.decode(word), message)
        encoding[key] = partial(code.encode, message)
        decoding[key] = partial(code.decode, word)
    for work, runs in (("encode", encoding), ("decode", decoding)):
        times = in_turns(runs, _BUDGET)
        yield time_row(f"{name}: {work} one word", times["child"], "its parent", times["parent"])


def matrix_codes(small: bool) -> Iterator[Row]:
    yield from _from_checks(*((256, 192, 64) if small else (8192, 6528, 4096)))
    n, k, removed = (255, 127, 10) if small else (65535, 32767, 1000)
    parent = Encoder("reed-solomon", field=n + 1, length=n, dimension=k, first_root=1, systematic=True)
    yield from _derived(f"Reed–Solomon ({n}, {k}) shortened by {removed:,}", parent, {"shorten": range(removed)})
    parent = Encoder("hermitian", field=16 if small else 256, dimension=32 if small else 2048, systematic=True)
    yield from _derived(f"Hermitian [{parent.n}, {parent.k}], dual", parent, "dual")
    yield from _derived(f"Hermitian [{parent.n}, {parent.k}], extended", parent, "extend")
