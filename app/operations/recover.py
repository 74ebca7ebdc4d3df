"""From words with erasures to messages."""

from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import NO_CODEWORD, RecoveryError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.app.operations import examples
from planecode.app.operations.encode import MESSAGES
from planecode.app.operations.forms import GappedWords, Words
from planecode.app.operations.mending import no_errors
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Stream, StreamEffort

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode

WORDS = BodyMember("words", Words("WordRows"), "null stands for an erased symbol")


def _recover_alike(code: "PreparedCode", words: GappedWords, progress: Progress = ignore_progress) -> Array:
    """A stream's words share their erasures, so a pattern that leaves several messages is no one word's fault."""
    messages = code.recoverer(np.flatnonzero(words.erased[0]).tolist(), len(words))(words.symbols)
    progress(1.0)
    return messages


def _attempt(code: "PreparedCode", words: GappedWords, progress: Progress = ignore_progress) -> Decoded:
    unfit: list[Array] = []
    messages = code.recoverer(np.flatnonzero(words.erased[0]).tolist(), len(words), unfit)(words.symbols)
    ok = np.ones(len(words), bool)
    for rows in unfit:
        ok[rows] = False
    progress(1.0)
    return Decoded(messages, ok, no_errors(words))


def _recover_packed(code: "PreparedCode", words: Array, erased: Array) -> tuple[Array, Array] | None:
    """A word that is not decoded may yet be recovered, so its batch is left to the general way."""
    if (decoded := code.decode_packed(words, erased)) is None or (decoded[1].min() < 0 and erased.any()):
        return None
    messages, counts = decoded
    return messages, np.where(counts == 0, 0, -1)


RECOVER = Operation(
    name="recover",
    summary="The message of each word, despite erasures. Errors are not corrected.",
    input=Body("Words", WORDS),
    example=[examples.WORD],
    output=MESSAGES,
    # Each word may have a pattern of its own.
    cost=lambda timings, demand: Effort(
        demand.rows * timings.solve, demand.rows * demand.message_length, in_kernels=False
    ),
    run=lambda code, words, progress=ignore_progress: code.recover(words.symbols, words.erased, progress),
    reports_progress=True,
    word_error=RecoveryError,
    stream=Stream(
        summary="Recover whole words that share their erased positions, in the formats of encode-stream.",
        example=([0, *examples.CODEWORD[1:]], examples.MESSAGE),
        cost=lambda timings: StreamEffort(timings.recover, setup_seconds=timings.solve, in_kernels=False),
        run=_recover_alike,
        on_bytes=lambda code, data, byteorder, erased: code.recover_bytes(data, byteorder, erased),
        on_bits=_recover_packed,
        attempt=_attempt,
        failure=NO_CODEWORD,
    ),
)
