"""The shapes of requests and answers, for /openapi.json. Bodies are checked by the catalogue, off the loop."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.catalogue.members import MEMBERS, STRATEGIES, Form
from planecode.algorithms.catalogue.standards import STANDARDS

Integer = int | Annotated[str, Field(pattern=r"^-?[0-9]+$")]
Element = Annotated[
    int | str,
    Field(description='An integer in [0, q), or text such as "0x1d" or "a + 1". Answers are strings when q > 2^53.'),
]
Vector = list[Element]
Matrix = list[Vector]
Pairs = list[Annotated[Vector, Field(min_length=2, max_length=2)]]
Points = list[Annotated[Vector, Field(min_length=1, description="One coordinate for each variable")]]
WordRows = list[list[Element | None]]
Positions = list[int]
Weight = int
Counts = list[Integer]
RowsOrNull = list[Vector | None]
MaybePositions = Positions | None
PositionsOrNull = list[Positions | None]
Matrices = list[Matrix]
Exponents = list[Annotated[list[int], Field(min_length=1, description="One exponent for each variable")]]
Polynomial = Annotated[Matrix | str, Field(description="Rows, where f[j][i] belongs to x^i y^j, or text")]
AnyPolynomial = Annotated[
    list[Element | list[Element | list[Any]]] | str,
    Field(description="Text, or lists nested once for each variable, the first innermost: f[j][i] belongs to x^i y^j"),
]
Status = Literal["queued", "running", "ready", "failed"]
if TYPE_CHECKING:
    KindName = str
    StandardName = str
    Strategy = str
else:
    KindName = Literal[tuple(KINDS)]
    StandardName = Literal[tuple(STANDARDS)]
    Strategy = Literal[STRATEGIES[1:]]


class ClosedModel(BaseModel):
    model_config = ConfigDict(extra="forbid")


class FieldWithModulus(ClosedModel):
    order: int | str
    modulus: Vector | int | str | None = Field(None, description="Monic and irreducible; Conway's by default")


class RootsOfUnity(ClosedModel):
    """The list shift·generatorⁱ, for i below `roots_of_unity`."""

    roots_of_unity: Integer = Field(description="Their number, n. It divides q - 1.")
    generator: Element | None = Field(None, description="Of order n; by default a power of the least primitive element")
    shift: Element | None = Field(None, description="1 by default")
    bit_reversed: bool | None = Field(None, description="Entry i has the exponent whose bits are those of i, reversed")


class Puncture(ClosedModel):
    puncture: Positions = Field(description="To remove")


class Shorten(ClosedModel):
    shorten: Positions = Field(description="To remove, from the words that are 0 there")


class Subfield(ClosedModel):
    subfield: int | str = Field(description="Its order. The words whose symbols all lie in it are kept.")


_TYPES: dict[Form, Any] = {
    Form.INTEGER: Integer,
    Form.ORDER: int | str,
    Form.FIELD: int | str | FieldWithModulus,
    Form.INTEGERS: list[Integer],
    Form.ELEMENT: Element,
    Form.ELEMENTS: Vector,
    Form.AXIS: Vector | RootsOfUnity,
    Form.POINTS: Points,
    Form.EXPONENTS: Pairs,
    Form.MATRIX: Matrix,
    Form.STEPS: list[Literal["extend", "dual", "square"] | Puncture | Shorten | Subfield],
    Form.UNIVARIATE: Vector | str,
    Form.EQUATION: Polynomial,
    Form.STRATEGY: Literal["auto"] | Strategy,
    Form.SWITCH: bool,
}
_MEMBERS: dict[str, Any] = {
    "kind": (Literal[(*KINDS, *STANDARDS)], Field(description="A kind, or the name of a standard")),
    "field": (
        int | str | FieldWithModulus | None,
        Field(None, description='257, "2^8", "GF(2^8)", or an order with a modulus. Every kind needs it, and no name.'),
    ),
    "modulus": (Vector | int | str | None, Field(None, description="The field's, where `field` is only its order")),
    **{name: (_TYPES[member.form] | None, Field(None, description=member.help)) for name, member in MEMBERS.items()},
}
Registration = create_model("Registration", __base__=ClosedModel, **_MEMBERS)
# What the service gives back never has a standard's name, and so always has a field.
ResolvedRegistration = create_model(
    "ResolvedRegistration", __base__=Registration, kind=(KindName, ...), field=(int | str | FieldWithModulus, ...)
)


class FieldDescription(BaseModel):
    order: Integer
    characteristic: Integer
    degree: int
    modulus: Vector | None


class InterpolationBounds(BaseModel):
    x_degree: int
    y_degree: int


class Description(BaseModel):
    id: str
    kind: KindName
    status: Status
    progress: float = Field(ge=0, le=1)
    error: str | None
    field: FieldDescription
    length: int | None
    message_length: int | None
    variables: int = Field(2, description="Of a message's polynomial. It is left out where it is 2.")
    designed_distance: int | None
    exact_distance: bool = Field(False, description="Whether that is the true distance, by a search. Left out if not.")
    symbol_bytes: int
    basis: Vector | None = Field(None, description="Of the symbols. It is left out where it is 1, 2, 4, …")
    systematic: bool
    strategy: Strategy | None
    reason: str | None = Field(description="Why that strategy")
    balanced: bool | None
    parts: int | None = Field(None, description="That the points were split into. `balanced` is the verdict on those.")
    interpolation: InterpolationBounds | None
    generator_polynomial: Vector | None = Field(None, description="Of a BCH code that is ready, constant term first")
    names: list[str]
    created: datetime | None = Field(description="Null if a release that kept no times stored it")
    last_used: datetime | None = Field(description="To the minute")
    expires: datetime | None = Field(description="Unless it is used before")


class Page(BaseModel):
    encoders: list[Description]
    next: str | None = Field(description="The cursor of the next page")


class Reshaper(BaseModel):
    eta: int
    delta: int
    x_degree: int
    bound: int
    polynomial: list[list[Any]] | None = Field(None, description="Rows; in a sheared chain u + vθ is [u, v]")


class Chain(BaseModel):
    purpose: Literal["encode", "interpolate"]
    n: int = Field(description="The points of this chain's part, or the degree of M")
    swapped: bool = Field(description="Whether the chain's x is the encoder's y")
    theta_polynomial: Vector | None = Field(None, description="In a sheared chain: the minimal polynomial of θ")
    shear: Any = Field(None, description="In a sheared interpolation: the θ of (x, θx + y)")
    steps: list[Reshaper]


ChainList = list[Chain]


class MemberDeclaration(BaseModel):
    name: str
    form: str = Field(description="What its value is, such as integer, elements or points")
    meaning: str
    needed: bool
    instead: list[str] = Field(description="The members that may stand in its place")
    choices: list[str] | None = Field(description="Its values, the default first; or the steps that it may list")
    home: Literal["field", "extension"] = Field(description="The member that names the field of its elements")


class KindDeclaration(BaseModel):
    kind: KindName
    summary: str = Field(description="Of the example")
    example: dict[str, Any]
    members: list[MemberDeclaration]


class StandardDeclaration(BaseModel):
    kind: StandardName
    summary: str = Field(description="What has the same bytes")
    source: str
    stands_for: KindName
    field: int | str | FieldWithModulus = Field(description="That the name fixes. A registration must leave it out.")
    example: dict[str, Any]
    members: list[MemberDeclaration]
    options: list[str] = Field(description="Those that the name leaves free")


class Declarations(BaseModel):
    kinds: list[KindDeclaration]
    standards: list[StandardDeclaration]
    options: list[MemberDeclaration]


class ErrorFields(BaseModel):
    """What a 422 about a message or a word says to programs. Each is left out where it does not apply."""

    word: int | None = Field(None, description="The index of the word or message in the input, from 0")
    position: int | None = Field(None, description="The index of the symbol in it, from 0")
    value: Integer | None = Field(None, description="The integer that stands there")
    cause: str | None = Field(None, description="Why the word has no answer")


class StreamState(BaseModel):
    id: str
    encoder: str
    status: Literal["running", "done", "failed"]
    messages: int = Field(description="The messages or words that were answered")
    corrected: int = Field(description="The wrong symbols that were corrected")
    failed: int = Field(description="The words that were not decoded or recovered")
    ignored: list[str] = Field(description="The query parameters that the route does not know")
    error: str | None
    error_status: int | None = Field(description="The HTTP status that the fault would have had as an answer")
    error_fields: ErrorFields | None = None


class Health(BaseModel):
    status: Literal["ok"]


ProblemDetails = create_model(
    "Problem",  # its published name
    __base__=ErrorFields,
    type=str,
    title=str,
    status=int,
    detail=(str, Field(description="The cause, where it is, and the value")),
    row=(int | None, Field(None, description="Of a fault in pasted text: its line, from 1")),
    column=(int | None, Field(None, description="Its cell in that line, from 1")),
)
