"""The members of registrations. Schemas, flags, readers and limits all come from here."""

from dataclasses import dataclass
from enum import Enum, auto


class Form(Enum):
    """What a member's value is."""

    INTEGER = auto()
    ORDER = auto()  # an integer that is a field's order
    INTEGERS = auto()
    ELEMENTS = auto()
    POINTS = auto()
    EXPONENTS = auto()
    UNIVARIATE = auto()
    EQUATION = auto()
    STRATEGY = auto()
    SWITCH = auto()


@dataclass(frozen=True)
class Member:
    name: str
    form: Form
    meaning: str | None  # in the schema
    help: str  # of its flag
    least: int = 0  # of an integer
    limit: str = "max_points"  # on the length of a list


STRATEGIES = ("auto", "direct", "reshape", "shear", "fibre")

_OF_KINDS = (
    Member("points", Form.POINTS, "points; optional for reed-muller and curve", "Pairs x, y."),
    Member("x_degree", Form.INTEGER, "points, modular, product: inclusive", "The greatest power of x in a message."),
    Member("y_degree", Form.INTEGER, "points, modular, product: inclusive", "The greatest power of y in a message."),
    Member(
        "monomials",
        Form.EXPONENTS,
        "points, modular: exponents [i, j], in place of the degrees",
        "Pairs i, j, for x^i y^j, in place of the two degrees.",
        limit="max_monomials",
    ),
    Member(
        "M",
        Form.UNIVARIATE,
        "modular: the modulus, as text in x or constant term first",
        "modular: the coefficients of M, constant term first.",
    ),
    Member("A", Form.UNIVARIATE, "modular: what stands for y", "modular: the coefficients of A."),
    Member("degree", Form.INTEGER, "reed-muller: the total degree", "reed-muller: the total degree."),
    Member("xs", Form.ELEMENTS, "product: distinct elements", "product: the x's, such as 0..255."),
    Member("ys", Form.ELEMENTS, "product: distinct elements", "product: the y's."),
    Member(
        "subfield", Form.ORDER, "norm-trace: the order of the subfield", "norm-trace: the subfield's order.", least=2
    ),
    Member("equation", Form.EQUATION, "curve: a C_ab equation", "curve: such as 'y^2 = x^3 + 7'."),
    Member(
        "pole_order",
        Form.INTEGER,
        "hermitian, norm-trace, curve: the largest weight",
        "Curves: the greatest weight, in place of --dimension.",
    ),
    Member(
        "dimension",
        Form.INTEGER,
        "in place of pole_order: the number of monomials",
        "Curves: the length of a message.",
        least=1,
    ),
    Member(
        "length", Form.INTEGER, "curve: take the first so many points", "curve: take only its first N points.", least=1
    ),
)
# Every kind takes these.
OPTIONS = (
    Member("strategy", Form.STRATEGY, None, "auto, direct, reshape, shear or fibre."),
    Member(
        "reshaping_sequence",
        Form.INTEGERS,
        "With reshape or shear: η, falling to 1",
        "The paper's sequence, such as 4,3,2,1.",
        limit="max_sequence_length",
    ),
    Member(
        "interpolation_y_degree",
        Form.INTEGER,
        "Also precompute interpolation",
        "Also prepare interpolation, to this y-degree.",
    ),
    Member("systematic", Form.SWITCH, "Put the message at the information set", "The message stands in its codeword."),
)
MEMBERS = {member.name: member for member in (*_OF_KINDS, *OPTIONS)}
