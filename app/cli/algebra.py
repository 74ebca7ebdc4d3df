"""planecode evaluate, compose and interpolate."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from planecode.app.cli.files import located, read
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder
from planecode.app.cli.parameters import Argument
from planecode.app.cli.style import Hex, Style
from planecode.app.cli.writing import write_array
from planecode.app.readers import shapes
from planecode.app.readers.table import Note, Spelling

if TYPE_CHECKING:
    from planecode.app.library.base import BaseEncoder

Polynomial = Annotated[
    str,
    Argument(
        metavar="POLYNOMIAL",
        help="Text such as '3*x^2*y + 1', or rows of coefficients, one for each power of y. A file, - or the data.",
    ),
]
Values = Annotated[str, Argument(metavar="VALUES", help="One for each point. A file, - or the data itself.")]


def evaluate(
    id: Id,
    polynomial: Polynomial = "-",
    output: Output = None,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Print a polynomial's values at the points."""
    style = Style(hexadecimal)
    with open_encoder(url, id) as encoder:
        reader = partial(shapes.read_polynomial, variables=encoder.description.get("variables", 2))
        values = _apply(encoder.evaluate, "polynomial", polynomial, reader, style.spelling(encoder))
    write_array(values, "values", encoder.order, output, as_json, style)


def compose(
    id: Id,
    polynomial: Polynomial = "-",
    output: Output = None,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Print the coefficients of f(x, A) rem M, constant term first.

    Where the encoder's x-degree is 0, one row of coefficients is f(y).
    """
    style = Style(hexadecimal)
    with open_encoder(url, id) as encoder:
        reader = partial(_read_composed, encoder=encoder)
        coefficients = _apply(encoder.compose, "polynomial", polynomial, reader, style.spelling(encoder))
    write_array(coefficients, "coefficients", encoder.order, output, as_json, style)


def interpolate(
    id: Id,
    values: Values = "-",
    output: Output = None,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Print a polynomial with the given values at the points.

    The encoder must be registered with --interpolation-y-degree.
    """
    style = Style(hexadecimal)
    with open_encoder(url, id) as encoder:
        reader = partial(shapes.read_list, member="values")
        polynomial = _apply(encoder.interpolate, "values", values, reader, style.spelling(encoder))
    write_array(polynomial, "polynomial", encoder.order, output, as_json, style)


def _read_composed(data: bytes, note: Note, spelling: Spelling, encoder: "BaseEncoder") -> Any:
    rows = shapes.read_polynomial(data, note, spelling=spelling)
    is_one_row = isinstance(rows, list) and len(rows) == 1
    return rows[0] if is_one_row and not encoder.monomials()[:, 0].any() else rows


def _apply(
    operation: Callable[[Any], Any], member: str, source: str, reader: Callable[..., Any], spelling: Spelling
) -> Any:
    entries = read(source, reader, spelling=spelling)
    with located({member: (source, entries)}):
        return operation(entries)
