"""What a task will cost, guessed before it is parsed. That decides where it runs, and refuses it if it is too large."""

import re
from typing import NamedTuple

from planecode.app.api.cache import ReadyEncoder
from planecode.app.compute.tasks import Task

# Text is read and written under the GIL, so a thread takes only as much as delays the event loop by milliseconds.
_THREAD_INPUT_BYTES = 2 << 20
_THREAD_ANSWER_BYTES = 16 << 20
_THREAD_SECONDS = 2
_SECONDS_A_BYTE_READ = 2e-8
_SECONDS_A_BYTE_WRITTEN = 3e-9
_MONOMIAL_TEXT_BYTES = 13  # at most, within the default MAX_BOX
_TEXT = re.compile(rb':\s*"')


class Workload(NamedTuple):
    seconds: float
    answer_bytes: int
    suits_thread: bool  # else it runs in a helper process


def request_cost(encoder: ReadyEncoder, task: Task, lists: int, values: int) -> Workload:
    """For a JSON request whose body has about so many lists and values."""
    n, k, payload = encoder.length, encoder.message_length, task.payload
    rows, threaded = 1, True
    match task.operation:
        case "encode":
            rows = min(lists - 1, values // k)
            seconds, symbols = rows * encoder.encode_seconds, rows * n
        case "evaluate" | "compose":
            threaded = len(payload) <= _THREAD_INPUT_BYTES and not _may_expand(bytes(payload))
            seconds, symbols = encoder.encode_seconds + (0 if threaded else 1), n
        case "interpolate":
            seconds, symbols = 1e4 * n * _operation_seconds(encoder), n
        case "recover":
            rows = min(lists - 1, values // n)
            seconds, symbols, threaded = rows * solve_seconds(encoder), rows * k, False
        case "points":
            seconds, symbols = 0, 2 * n
        case "monomials":
            return text_cost(encoder, 0, 0, k * _MONOMIAL_TEXT_BYTES, True)
        case "reshapers":
            threaded = not task.options["polynomials"]
            seconds, symbols = 0 if threaded else 3e-7 * len(encoder.packed), 0
        case _:
            matrix_rows = {"generator_matrix": k, "parity_check_matrix": max(n - k, 0)}.get(task.operation, 0)
            seconds, symbols, threaded = solve_seconds(encoder), matrix_rows * n, False
    answer_bytes = max(symbols, 0) * encoder.symbol_text_bytes
    return text_cost(
        encoder, seconds, len(payload), answer_bytes, threaded and (rows <= 1 or seconds <= _THREAD_SECONDS)
    )


def text_cost(encoder: ReadyEncoder, seconds: float, input_bytes: int, answer_bytes: int, threaded: bool) -> Workload:
    """Adds the reading and writing of JSON to some arithmetic."""
    small = input_bytes <= _THREAD_INPUT_BYTES and answer_bytes <= _THREAD_ANSWER_BYTES
    seconds += text_seconds(input_bytes, answer_bytes)
    return Workload(seconds, answer_bytes, threaded and small and encoder.releases_gil)


def text_seconds(input_bytes: int, answer_bytes: int = 0) -> float:
    return input_bytes * _SECONDS_A_BYTE_READ + answer_bytes * _SECONDS_A_BYTE_WRITTEN


def solve_seconds(encoder: ReadyEncoder) -> float:
    """A dense elimination on the generator matrix."""
    n, k = encoder.length, encoder.message_length
    return min(k, n) * k * n * _operation_seconds(encoder) + encoder.encode_seconds


def recover_seconds(encoder: ReadyEncoder) -> float:
    """One word, once its erasure pattern is solved."""
    return 5 * encoder.encode_seconds + encoder.message_length**2 * _operation_seconds(encoder) / 10


def _operation_seconds(encoder: ReadyEncoder) -> float:
    return 1e-9 if encoder.releases_gil else 3e-7


def _may_expand(body: bytes) -> bool:
    """Whether this is polynomial text that is long or has brackets to multiply out, which Python code does."""
    return b"(" in body or b"\\" in body or (len(body) > 1024 and bool(_TEXT.search(body)))
