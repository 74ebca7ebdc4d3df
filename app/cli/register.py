"""planecode register."""

import json
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Option

from planecode.algorithms.errors import InputError
from planecode.app.cli.describing import headline
from planecode.app.cli.files import located, read
from planecode.app.cli.options import Json, Url, connect, when_ready
from planecode.app.cli.terminal import tell
from planecode.app.cli.writing import write_json, write_text
from planecode.app.readers import shapes
from planecode.app.readers.decoding import decode

KINDS = "points, modular, reed-muller, product, hermitian, norm-trace or curve"
_NO_MEMBERS = ("source", "no_wait", "as_json", "url")
_READERS: dict[str, Callable[..., Any]] = {
    "points": shapes.read_points,
    "monomials": shapes.read_monomials,
    "equation": shapes.read_polynomial,
    "modulus": shapes.read_modulus,
    **{name: partial(shapes.read_univariate, member=name) for name in ("M", "A")},
    **{name: partial(shapes.read_list, member=name) for name in ("xs", "ys", "reshaping_sequence")},
}


def _data(meaning: str, *names: str) -> Any:
    return Option(*names, metavar="DATA", help=meaning)


def _number(meaning: str) -> Any:
    return Option(metavar="N", help=meaning)


def register(
    context: Context,
    kind: Annotated[str | None, Argument(metavar="KIND", help=f"One of {KINDS}.")] = None,
    field: Annotated[str | None, Option(metavar="Q", help="The field's order: 257, 2^8 or GF(2^8).")] = None,
    modulus: Annotated[str | None, _data("Its modulus: t^4+t+1, 1,1,0,0,1 or 19. Default: Conway's.")] = None,
    points: Annotated[str | None, _data("Pairs x, y.")] = None,
    x_degree: Annotated[int | None, _number("The greatest power of x in a message.")] = None,
    y_degree: Annotated[int | None, _number("The greatest power of y in a message.")] = None,
    monomials: Annotated[str | None, _data("Pairs i, j, for x^i y^j, in place of the two degrees.")] = None,
    M: Annotated[str | None, _data("modular: the coefficients of M, constant term first.", "--M", "-M")] = None,
    A: Annotated[str | None, _data("modular: the coefficients of A.", "--A", "-A")] = None,
    degree: Annotated[int | None, _number("reed-muller: the total degree.")] = None,
    xs: Annotated[str | None, _data("product: the x's, such as 0..255.")] = None,
    ys: Annotated[str | None, _data("product: the y's.")] = None,
    dimension: Annotated[int | None, _number("Curves: the length of a message.")] = None,
    pole_order: Annotated[int | None, _number("Curves: the greatest weight, in place of --dimension.")] = None,
    subfield: Annotated[str | None, Option(metavar="S", help="norm-trace: the subfield's order.")] = None,
    equation: Annotated[str | None, _data("curve: such as 'y^2 = x^3 + 7'.")] = None,
    length: Annotated[int | None, _number("curve: take only its first N points.")] = None,
    systematic: Annotated[bool, Option("--systematic", help="The message stands in its codeword.")] = False,
    interpolation_y_degree: Annotated[int | None, _number("Also prepare interpolation, to this y-degree.")] = None,
    strategy: Annotated[str | None, Option(metavar="NAME", help="auto, direct, reshape, shear or fibre.")] = None,
    reshaping_sequence: Annotated[str | None, _data("The paper's sequence, such as 4,3,2,1.")] = None,
    source: Annotated[str | None, _data("A registration in JSON. Other flags override its members.", "--from")] = None,
    no_wait: Annotated[bool, Option("--no-wait", help="Do not wait for the precomputation.")] = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Register an encoder and print its id.

    DATA is a file, - for standard input, or the data itself.

    \b
      planecode register hermitian --field 256 --dimension 2048
      planecode register points --field 65537 --points points.csv --x-degree 7 --y-degree 7
      planecode register curve --field 101 --equation 'y^2 = x^3 + 7' --dimension 20
    """
    if not kind and not source:
        raise BadParameter(f"give a KIND ({KINDS}), or --from FILE")
    if list(context.params.values()).count("-") > 1:
        raise BadParameter("only one flag can read standard input")
    body = read(source, _read_registration, flag="--from") if source else {}
    inputs = {}
    for name, value in context.params.items():
        if name in _READERS and value is not None:
            body[name] = read(value, _READERS[name], flag="--" + name.replace("_", "-"))
            inputs[name] = value, body[name]
        elif name not in _NO_MEMBERS and value is not None and value is not False:
            body[name] = value
    if "field" not in body:
        raise BadParameter("give --field, such as --field 257 or --field 2^8")
    if modulus is not None:
        order = body["field"].get("order") if isinstance(body["field"], dict) else body["field"]
        body["field"] = {"order": order, "modulus": body.pop("modulus")}
    with connect(url) as client:
        with located(inputs):
            description = client.submit(body.pop("kind", None), **body)
        if not no_wait:
            description = when_ready(client, description).description
    if as_json:
        write_json(description)
    else:
        tell(headline(description))
        write_text(description["id"])


def _read_registration(data: bytes, note: object) -> dict[str, Any]:
    text = decode(data)
    try:
        body = json.loads(text)
    except json.JSONDecodeError as fault:
        raise InputError(f"line {fault.lineno}: this is not JSON: {fault.msg}") from None
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deep, or has a number that is too long") from None
    if not isinstance(body, dict):
        raise InputError('a registration must be an object, such as {"kind": "hermitian", "field": 16, …}')
    return body
