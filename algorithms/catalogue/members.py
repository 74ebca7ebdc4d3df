"""The members of registrations. Schemas, flags, readers and limits all come from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show


class Form(Enum):
    """What a member's value is."""

    INTEGER = auto()
    ORDER = auto()  # an integer that is a field's order
    FIELD = auto()  # written as `field` is
    INTEGERS = auto()
    ELEMENT = auto()
    ELEMENTS = auto()
    AXIS = auto()  # elements, which may be written as roots of unity
    POINTS = auto()
    EXPONENTS = auto()
    MATRIX = auto()
    UNIVARIATE = auto()
    EQUATION = auto()
    STEPS = auto()
    STRATEGY = auto()
    SWITCH = auto()


@dataclass(frozen=True)
class Member:
    name: str
    form: Form
    meaning: str
    least: int = 0  # of an integer
    limit: str = "max_points"  # on the length of a list

    @property
    def help(self) -> str:
        """For the schema and the flag."""
        takers = [name for table in (KINDS, STANDARDS) for name in table if self.name in table[name].members]
        return f"{self.meaning} For {', '.join(takers)}." if takers else self.meaning

    def read_integer(self, value: Any) -> int:
        from planecode.algorithms.notation.elements import read_integer  # it needs NumPy, and --help does not

        if (number := read_integer(value, self.name)) < self.least:
            raise InputError(f"{self.name} is {show(number)}, but must be at least {self.least}")
        return number


STRATEGIES = ("auto", "direct", "reshape", "shear", "fibre")
# The steps of `derive`, and what each takes.
STEPS = {"puncture": "positions", "shorten": "positions", "extend": "", "subfield": "order", "dual": "", "square": ""}

_OF_KINDS = (
    Member("points", Form.POINTS, "The points, a row of coordinates each."),
    Member("x_degree", Form.INTEGER, "The greatest power of x in a message."),
    Member("y_degree", Form.INTEGER, "The greatest power of y in a message."),
    Member("monomials", Form.EXPONENTS, "Pairs i, j, for x^i y^j, in place of the degrees.", limit="max_monomials"),
    Member("M", Form.UNIVARIATE, "The modulus: text in x, or coefficients from the constant term up."),
    Member("A", Form.UNIVARIATE, "What stands for y, written as M is."),
    Member("degree", Form.INTEGER, "The greatest total degree of a message."),
    Member("variables", Form.INTEGER, "The number of variables, 2 by default.", least=1),
    Member("xs", Form.AXIS, "The x's: distinct elements, or roots of unity."),
    Member("ys", Form.AXIS, "The y's, written as the x's are."),
    Member("multipliers", Form.ELEMENTS, "A factor for each position, none zero."),
    Member("first_root", Form.INTEGER, "Take the cyclic code whose roots start at this power of the generator."),
    Member(
        "generator", Form.ELEMENT, "Of a cyclic code's roots; by default the least primitive element, or a power of it."
    ),
    Member("designed_distance", Form.INTEGER, "One more than the number of consecutive roots.", least=1),
    Member("cyclic_length", Form.INTEGER, "The length before shortening, and the order of the generator.", least=1),
    Member("extension", Form.FIELD, "The larger field that the code is defined over, written as the field is."),
    Member("goppa_polynomial", Form.UNIVARIATE, "Over the extension: text in x, or coefficients from the constant up."),
    Member("subfield", Form.ORDER, "The order of the subfield.", least=2),
    Member("equation", Form.EQUATION, "A C_ab equation, such as y^2 = x^3 + 7."),
    Member("pole_order", Form.INTEGER, "The greatest weight (pole order at infinity) of a message's monomials."),
    Member("generator_matrix", Form.MATRIX, "G, in rows: a message m becomes m·G.", limit="max_matrix_entries"),
    Member("parity_check_matrix", Form.MATRIX, "H, in rows: a codeword c has H·c = 0.", limit="max_matrix_entries"),
    Member("generator_polynomial", Form.UNIVARIATE, "g, as text in x or from the constant term up: m becomes m·g."),
    Member("dimension", Form.INTEGER, "The length of a message.", least=1),
    Member("length", Form.INTEGER, "The length of a codeword. Of any points, take the first so many.", least=1),
)
_OF_STANDARDS = (
    Member("data", Form.INTEGER, "The number of data shards.", least=1),
    Member("parity", Form.INTEGER, "The number of parity shards."),
    Member("data_bytes", Form.INTEGER, "The bytes of a message.", least=1),
    Member("errors", Form.INTEGER, "How many wrong symbols of a word are corrected.", least=1),
)
# Every kind takes these.
OPTIONS = (
    Member("derive", Form.STEPS, "Steps to another code, such as [shorten(0..4),puncture(7),extend,subfield(2),dual]."),
    Member(
        "basis",
        Form.ELEMENTS,
        "Over GF(2^m), m elements: bit i of a symbol is then its coordinate on basis[i].",
        limit="max_field_bits",
    ),
    Member("strategy", Form.STRATEGY, "How to encode: auto, direct, reshape, shear or fibre."),
    Member(
        "reshaping_sequence",
        Form.INTEGERS,
        "How many powers of y are left at each step of reshaping, such as 4,3,2,1.",
        limit="max_sequence_length",
    ),
    Member("interpolation_y_degree", Form.INTEGER, "Also prepare interpolation, to this y-degree."),
    Member("systematic", Form.SWITCH, "The message stands unchanged in its codeword."),
    Member("exact_distance", Form.SWITCH, "Also find the true minimum distance, and decode to half of it."),
    Member("weight_distribution", Form.SWITCH, "Also count the codewords of each weight."),
)
MEMBERS = {member.name: member for member in (*_OF_KINDS, *_OF_STANDARDS, *OPTIONS)}


def unknown_member(name: Any, kind: str, known: Sequence[str]) -> InputError:
    import difflib

    close = difflib.get_close_matches(str(name)[:64], known, 1)
    hint = f"did you mean {close[0]}?" if close else f"it takes {', '.join(known)}"
    return InputError(f"unknown member {show(name)} for kind {kind}: {hint}")


def with_modulus_in_field(body: Mapping[str, Any]) -> dict[str, Any]:
    """The field's modulus may also stand beside the field, as its flag does."""
    members = dict(body)
    modulus = members.pop("modulus", None)
    field = members.get("field")
    if modulus is None or field is None:
        return members
    if not isinstance(field, Mapping):
        field = {"order": field}
    if field.get("modulus") is not None:
        raise InputError("modulus is given, but field has one too: give only one of them")
    return members | {"field": {**field, "modulus": modulus}}
