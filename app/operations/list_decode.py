"""From a word to every message whose codeword is near it."""

from typing import TYPE_CHECKING, Any

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.elements import Elements, read_matrix
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.app.operations import examples
from planecode.app.operations.forms import Dimensions, GappedWords, WireForm, write_symbols
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Option
from planecode.app.operations.recover import WORDS

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode

_DECODINGS = 20  # a guess for scheduling, since the radius is not known before the body is parsed


class _MessageLists(WireForm):
    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return [read_matrix(elements, messages, name, dimensions.message_length) for messages in data]

    def write(self, field: Field, value: Any) -> bytes:
        return b"[%b]" % b",".join(write_symbols(field, messages) for messages in value)

    def symbol_count(self, value: Any) -> int:
        return sum(messages.size for messages in value)


def _lists(code: "PreparedCode", words: GappedWords, radius: int, progress: Progress = ignore_progress) -> list[Array]:
    return code.list_decode(words.symbols, words.erased, radius, progress)


LIST_DECODE = Operation(
    name="list_decode",
    summary="For each word, every message whose codeword differs from it in at most `radius` of the positions that "
    "are not erased: nearest first, and then in lexicographic order. For Reed–Solomon codes and curves.",
    input=Body("WordsAndRadius", WORDS),
    example=[examples.DAMAGED_WORD],
    example_kind="norm-trace",
    options=(Option("radius", int, "The most errors; below the Johnson radius", example=10),),
    output=Body("Lists", BodyMember("lists", _MessageLists("Matrices"))),
    cost=lambda timings, demand: Effort(
        demand.rows * _DECODINGS * timings.decode, demand.rows * demand.message_length, in_kernels=False
    ),
    run=_lists,
    reports_progress=True,
)
