"""One message or word in a call, from Python, through the public `Encoder`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.peers.job import Job, NotInstalled
from benchmarks.peers.libfec import Libfec, with_errors
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, speed_row, time_row
from benchmarks.timing import in_turns
from planecode import Encoder
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.fields import make_field

_BUDGET = 0.3


class _Words:
    """Different words, so that no branch is learnt, and the loops that give them to the encoder one by one."""

    def __init__(self, code: Encoder, count: int) -> None:
        rng = np.random.default_rng(0)
        self.code = code
        self.count = count
        self.field = make_field(code.order)
        self.messages = rng.integers(code.order, size=(count, code.k)).astype(code.dtype)
        self.codewords = code.encode(self.messages)
        distance = code.description["designed_distance"]
        self.errors = (distance - 1) // 2
        self.damaged = with_errors(self.field, self.codewords, self.errors)
        self.erased = rng.random(self.codewords.shape).argsort(axis=1)[:, : distance - 1]
        self.gapped = self.codewords.copy()
        np.put_along_axis(self.gapped, self.erased, 0, axis=1)

    def encoding(self) -> Callable[[], None]:
        encode = self.code.encode
        messages = self._given(self.messages)
        require_equal(np.array([encode(message) for message in messages]), self.codewords, "encoding")
        out = np.empty(self.code.n, self.code.dtype)

        def run() -> None:
            for message in messages:
                encode(message, out=out)

        return run

    def decoding(self, words: Array, erased: Array | None = None) -> Callable[[], None]:
        decode = self.code.decode
        calls = list(zip(self._given(words), [None] * self.count if erased is None else erased.tolist(), strict=True))
        require_equal(np.array([decode(*call) for call in calls]), self.messages, "decoding")
        out = np.empty(self.code.k, self.code.dtype)

        def run() -> None:
            for word, positions in calls:
                decode(word, positions, out=out)

        return run

    def _given(self, rows: Array) -> list[Any]:
        return [row.tobytes() for row in rows] if rows.dtype == np.uint8 else list(rows)


def _against_libfec(order: int, n: int, k: int, count: int, targets: dict[str, float | None]) -> Iterator[Row]:
    name = f"Reed–Solomon ({n}, {k}), GF({order})"
    words = _Words(Encoder("reed-solomon", field=order, length=n, dimension=k, first_root=1, systematic=True), count)
    try:
        peer = Libfec(words.field, n, k)
    except NotInstalled as install:
        yield skipped_row(name, "libfec", install, targets["errors"])
        return

    def row(work: str, ours: Callable[[], None], theirs: Job, expected: Array, target: float | None) -> Row:
        require_equal(theirs.read(theirs.run()), expected, f"libfec's {work}")
        times = in_turns({"ours": ours, "theirs": theirs.run}, _BUDGET)
        return speed_row(f"{name}: {work}", times["ours"] / count, "libfec", times["theirs"] / count, target)

    yield row("encode", words.encoding(), peer.encoding(words.messages), words.codewords, targets["encode"])
    decodings = {
        "clean": ("clean", (words.codewords,)),
        "errors": (f"{words.errors} errors", (words.damaged,)),
        "erasures": (f"{n - k} erasures in a new pattern", (words.gapped, words.erased)),
    }
    for key, (work, given) in decodings.items():
        if key in targets:
            yield row(f"decode, {work}", words.decoding(*given), peer.decoding(*given), words.messages, targets[key])


def _against_additions(name: str, code: Encoder, count: int) -> Iterator[Row]:
    words = _Words(code, count)
    arrays = [np.arange(64, dtype=np.uint8)] * count

    def add() -> None:
        for array in arrays:
            array + array

    runs = {"add": add, "encode": words.encoding(), "decode": words.decoding(words.damaged)}
    times = {key: seconds / count for key, seconds in in_turns(runs, _BUDGET).items()}
    yield time_row(f"{name}: encode", times["encode"], "a + a", times["add"], at_most=10)
    yield time_row(f"{name}: decode, {words.errors} errors", times["decode"], "a + a", times["add"], at_most=100)


def one_word(small: bool) -> Iterator[Row]:
    count = 8 if small else 256
    yield from _against_libfec(256, 255, 223, count, {"encode": 5, "clean": 5, "errors": 5, "erasures": 5})
    if not small:
        yield from _against_libfec(1024, 544, 514, count, {"encode": None, "clean": None, "errors": 3})
    yield from _against_additions("Hermitian [64, 32], GF(16)", Encoder("hermitian", field=16, dimension=32), count)
    yield from _against_additions("RM(2, 6)", Encoder("reed-muller", field=2, variables=6, degree=2), count)
