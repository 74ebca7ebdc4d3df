"""planecode register."""

import json
from collections import Counter
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Option

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.errors import InputError
from planecode.app.cli.describing import headline
from planecode.app.cli.files import located, read
from planecode.app.cli.member_flags import data_reader, with_member_flags
from planecode.app.cli.options import Json, Url, connect, when_ready
from planecode.app.cli.style import Hex
from planecode.app.cli.terminal import tell
from planecode.app.cli.writing import write_json, write_text
from planecode.app.readers import shapes
from planecode.app.readers.decoding import decode
from planecode.app.readers.table import Spelling

_KIND_NAMES = " or ".join(", ".join(KINDS).rsplit(", ", 1))


def _data(meaning: str, *names: str) -> Any:
    return Option(*names, metavar="DATA", help=meaning)


@with_member_flags(after="modulus")
def register(
    context: Context,
    kind: Annotated[str | None, Argument(metavar="KIND", help=f"One of {_KIND_NAMES}.")] = None,
    field: Annotated[str | None, Option(metavar="Q", help="The field's order: 257, 2^8, GF(2^8) or babybear.")] = None,
    modulus: Annotated[str | None, _data("Its modulus: t^4+t+1, 1,1,0,0,1 or 19. Default: Conway's.")] = None,
    source: Annotated[str | None, _data("A registration in JSON. Other flags override its members.", "--from")] = None,
    no_wait: Annotated[bool, Option("--no-wait", help="Do not wait for the precomputation.")] = False,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
    **members: Any,
) -> None:
    """Register an encoder and print its id.

    DATA is a file, - for standard input, or the data itself.

    \b
      planecode register hermitian --field 256 --dimension 2048
      planecode register points --field 65537 --points points.csv --x-degree 7 --y-degree 7
      planecode register curve --field 101 --equation 'y^2 = x^3 + 7' --dimension 20
    """
    if not kind and not source:
        raise BadParameter(f"give a KIND ({_KIND_NAMES}), or --from FILE")
    if list(context.params.values()).count("-") > 1:
        raise BadParameter("only one flag can read standard input")
    body = read(source, _read_registration, flag="--from") if source else {}
    body |= {name: value for name, value in {"kind": kind, "field": field}.items() if value is not None}
    if "field" not in body:
        raise BadParameter("give --field, such as --field 257 or --field 2^8")
    if modulus is not None:
        order = body["field"].get("order") if isinstance(body["field"], dict) else body["field"]
        given = read(modulus, shapes.read_modulus, flag="--modulus", spelling=Spelling(None, hexadecimal))
        body["field"] = {"order": order, "modulus": given}
    inputs, variables = {}, members["variables"] or body.get("variables")
    for name, value in members.items():
        if value is None or value is False:
            continue
        body[name] = value
        if reader := data_reader(name, Spelling(body["field"], hexadecimal), variables):
            body[name] = read(value, reader, flag="--" + name.replace("_", "-"))
            inputs[name] = value, body[name]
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


def _each_once(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [name for name, count in Counter(name for name, _ in members).items() if count > 1]:
        raise InputError(f"the member {repeated[0]!r:.60} is given twice")
    return dict(members)


def _read_registration(data: bytes, note: object) -> dict[str, Any]:
    text = decode(data)
    try:
        body = json.loads(text, object_pairs_hook=_each_once)
    except json.JSONDecodeError as fault:
        raise InputError(f"line {fault.lineno}: this is not JSON: {fault.msg}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deep, or has a number that is too long") from None
    if not isinstance(body, dict):
        raise InputError('a registration must be an object, such as {"kind": "hermitian", "field": 16, …}')
    return body
