"""What an operation declares: its input, its output, its cost, and how it is run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress
from planecode.app.operations.forms import RowsForm, WireForm

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode
    from planecode.algorithms.catalogue.timings import Timings


class BodyMember(NamedTuple):
    name: str
    form: WireForm
    description: str | None = None
    example: Any = None  # shown with the schema


class Body:
    """A JSON object, whose schema is published as `title`. A value of a body of several members is a tuple."""

    def __init__(self, title: str, *members: BodyMember) -> None:
        self.title = title
        self.members = members

    @property
    def rows(self) -> RowsForm:
        """The form of the first member, which is what a binary stream carries."""
        form = self.members[0].form
        assert isinstance(form, RowsForm), f"{self.title} does not start with rows"
        return form

    def split(self, value: Any) -> list[tuple[BodyMember, Any]]:
        return list(zip(self.members, value if len(self.members) > 1 else [value], strict=True))

    def combine(self, parts: list[Any]) -> Any:
        return tuple(parts) if len(self.members) > 1 else parts[0]


class Option(NamedTuple):
    """A keyword of `run`: a further member where the request is JSON, and a query parameter elsewhere."""

    name: str
    type: Any  # bool, int, or in JSON alone list[int], which `run` reads itself
    description: str
    default: bool | int | None = None  # None if it must be given
    example: Any = None  # for /docs, where it must be given


class Demand(NamedTuple):
    """What is known of a request before its body is parsed."""

    length: int
    message_length: int
    variables: int
    plan_bytes: int
    rows: int  # at most, where the input is rows
    body: bytes | bytearray | memoryview
    options: Mapping[str, Any]  # those of the query


class Effort(NamedTuple):
    """The arithmetic of a request and the size of its answer. The service adds the price of the text."""

    seconds: float
    symbols: int = 0
    other_bytes: int = 0
    in_kernels: bool = True  # else Python code may hold the GIL for long, so a helper process does it


class StreamEffort(NamedTuple):
    row_seconds: float
    setup_seconds: float = 0  # paid by the first batch, for something that the others share
    other_line_bytes: int = 0  # of an answer's line, beside its row of symbols
    in_kernels: bool = True


def _itself(answer: Any) -> Array:
    return answer


@dataclass(frozen=True, kw_only=True)
class Stream:
    """The route NAME-stream of an operation on rows."""

    summary: str
    example: tuple[Any, Any]  # a line and its answer
    cost: Callable[["Timings"], StreamEffort]
    run: Callable[..., Any] | None = None  # in place of the operation's, where a stream has a way of its own
    # Given (code, data, byteorder, erased), the answer's bytes by a faster way, or None if the code has no such way.
    on_bytes: Callable[..., memoryview | None] | None = None
    # (code, rows of packed bits, erased): likewise. With the rows of the answer it gives, if those were words, how many
    # bits it corrected in each, or -1.
    on_bits: Callable[..., tuple[Array, Array | None] | None] | None = None
    # Of one from words to messages: `run` as a `Decoded`, in which a word may fail, and what is said of such a word.
    attempt: Callable[..., Decoded] | None = None
    failure: str = ""
    symbols: Callable[[Any], Array] = _itself  # the rows of an answer for the binary format; may raise a WordError
    line_members: tuple[str, ...] = ()  # if given, a line is an object that has the output's members by these names
    takes_null: bool = False  # whether a line may have erasures of its own
    refuses_unknown_parameters: bool = False  # a route that was released without this must go on ignoring them


@dataclass(frozen=True, kw_only=True, eq=False)
class Operation:
    """`run(code, value, **options)` takes the value of the input's one member, and gives the output's.

    Without an input the route is a GET, and `run` gets no value.
    """

    name: str
    summary: str  # shown in /docs
    input: Body | None = None
    example: Any = None  # of the input's member
    example_kind: str = "points"  # whose example registration that fits
    options: tuple[Option, ...] = ()
    output: Body
    cost: Callable[["Timings", Demand], Effort]
    run: Callable[..., Any]
    reports_progress: bool = False  # whether `run` takes the keyword `progress`
    # Of a search, whose `run` takes a `Budget` for a value: the member that makes it part of the job instead.
    stored_by: str | None = None
    require: Callable[["PreparedCode"], None] | None = None  # refuses an encoder before the input is read
    word_error: type[WordError] = WordError  # what a remote encoder raises for a word that has no answer
    # Of one that corrects errors: how many symbols of an output were "corrected", and how many words "failed".
    damage: Callable[[Any], dict[str, int]] | None = None
    stream: Stream | None = None

    def progress_option(self, progress: Progress | None) -> dict[str, Progress]:
        return {"progress": progress} if progress and self.reports_progress else {}

    @property
    def path(self) -> str:
        return self.name.replace("_", "-")

    @property
    def rows(self) -> RowsForm | None:
        """The form of the input, if that is rows."""
        form = self.input and self.input.members[0].form
        return form if isinstance(form, RowsForm) else None
