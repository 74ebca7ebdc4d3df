"""planecode register."""

from pathlib import Path
from typing import Annotated, Any

from typer import Context

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.errors import InputError
from planecode.app.cli.bodies import from_flags
from planecode.app.cli.describing import headline
from planecode.app.cli.files import exiting_on_signals, is_standard, located
from planecode.app.cli.local_codes import described, make_here
from planecode.app.cli.member_flags import with_member_flags
from planecode.app.cli.options import Json, Url, connect, when_ready
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.style import Hex
from planecode.app.cli.terminal import tell
from planecode.app.cli.writing import write_json, write_text

_KIND_NAMES = " or ".join(", ".join(KINDS).rsplit(", ", 1))


def _data(meaning: str, *names: str) -> Any:
    return Option(*names, metavar="DATA", help=meaning)


@with_member_flags(after="modulus")
def register(
    context: Context,
    kind: Annotated[
        str | None, Argument(metavar="KIND", help=f"One of {_KIND_NAMES}. Or a name from `planecode standards`.")
    ] = None,
    field: Annotated[str | None, Option(metavar="Q", help="The field's order: 257, 2^8, GF(2^8) or babybear.")] = None,
    modulus: Annotated[str | None, _data("Its modulus: t^4+t+1, 1,1,0,0,1 or 19. Default: Conway's.")] = None,
    source: Annotated[str | None, _data("A registration in JSON. Other flags override its members.", "--from")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Use no service: save the encoder in this file.")
    ] = None,
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Commands then take @NAME for its id.")] = None,
    ttl: Annotated[
        float | None, Option(metavar="SECONDS", help="Let the service delete it once it is unused for so long.")
    ] = None,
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
      planecode register klauspost --data 10 --parity 4
      planecode register curve --field 101 --equation 'y^2 = x^3 + 7' --dimension 20
    """
    if not kind and not source:
        raise BadParameter(f"give a KIND ({_KIND_NAMES}), a standard's name, or --from FILE")
    if list(context.params.values()).count("-") > 1:
        raise BadParameter("only one flag can read standard input")
    if output and (no_wait or url or name is not None or ttl is not None or is_standard(output)):
        raise BadParameter(
            "--output names a file for an encoder made here: it takes no --no-wait, --url, --name or --ttl"
        )
    body, inputs = from_flags(kind, field, modulus, members, source, hexadecimal)
    if output:
        encoder = make_here(body, inputs)
        with exiting_on_signals():
            encoder.save(output)
        description = described(encoder)
    else:
        if stray := sorted(body.keys() & {"name", "ttl"}):
            raise InputError(f"{stray[0]} is no member of a registration: give --{stray[0]}")
        name = name and name.removeprefix("@")
        with connect(url) as client:
            with located(inputs):
                description = client.submit(body.pop("kind", None), name=name, ttl=ttl, **body)
            if not no_wait:
                description = when_ready(client, description).description
    if as_json:
        write_json(description)
    else:
        tell(headline(description))
        write_text(description["id"])
