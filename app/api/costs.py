"""The price of text, which with an operation's own cost decides where a task runs and whether it is too large."""

from typing import NamedTuple

from planecode.app.api.cache import ReadyEncoder
from planecode.app.compute.tasks import Buffer, Task
from planecode.app.operations.record import Demand, Operation

# Reading and writing JSON holds the GIL, and so stalls the event loop. A thread takes only a few milliseconds' worth,
# and a helper process takes anything larger.
_THREAD_INPUT_BYTES = 2 << 20
_THREAD_ANSWER_BYTES = 16 << 20
_THREAD_SECONDS = 2
_THREAD_ALGEBRA_BYTES = 1024  # elements such as "a^7 + 1" are worked out in Python
_OPERATORS = b"^+*(\\"
_SECONDS_A_BYTE_OF_ALGEBRA = 3e-6
_SECONDS_A_BYTE_READ = 2e-8
_SECONDS_A_BYTE_WRITTEN = 3e-9


class Workload(NamedTuple):
    seconds: float
    answer_bytes: int
    suits_thread: bool  # else it runs in a helper process


def request_cost(encoder: ReadyEncoder, operation: Operation, task: Task, lists: int, values: int) -> Workload:
    """For a JSON request whose body has about so many lists and values."""
    form = operation.rows
    rows = max(min(lists - 1, values // form.width(encoder)), 0) if form else 1
    sizes = encoder.length, encoder.message_length, encoder.variables
    demand = Demand(*sizes, len(encoder.packed), rows, task.payload, task.options)
    effort = operation.cost(encoder.timings, demand)
    answer_bytes = effort.symbols * encoder.symbol_text_bytes + effort.other_bytes
    threaded = effort.in_kernels and (rows <= 1 or effort.seconds <= _THREAD_SECONDS)
    return text_cost(encoder, effort.seconds, task.payload, answer_bytes, threaded)


def text_cost(encoder: ReadyEncoder, seconds: float, text: Buffer, answer_bytes: int, threaded: bool) -> Workload:
    """Adds the reading and writing of JSON to some arithmetic."""
    small = len(text) <= _THREAD_INPUT_BYTES and answer_bytes <= _THREAD_ANSWER_BYTES
    seconds += text_seconds(len(text), answer_bytes)
    if small and len(text) > _THREAD_ALGEBRA_BYTES and any(map(bytes(text).__contains__, _OPERATORS)):
        seconds = seconds + len(text) * _SECONDS_A_BYTE_OF_ALGEBRA
        small = False
    return Workload(seconds, answer_bytes, threaded and small and encoder.releases_gil)


def text_seconds(input_bytes: int, answer_bytes: int = 0) -> float:
    return input_bytes * _SECONDS_A_BYTE_READ + answer_bytes * _SECONDS_A_BYTE_WRITTEN
