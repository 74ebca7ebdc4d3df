"""planecode list, show and delete."""

from contextlib import ExitStack
from enum import StrEnum
from typing import Annotated, Any

from planecode.app.cli.describing import chain_drawing, details, listing
from planecode.app.cli.distances import show_distance, show_lightest, show_weights
from planecode.app.cli.local_codes import described, is_local, open_here
from planecode.app.cli.options import Id, Json, Output, Url, connect, describe, open_encoder
from planecode.app.cli.parameters import Argument, Option
from planecode.app.cli.style import Hex, Style
from planecode.app.cli.terminal import tell
from planecode.app.cli.writing import wants_json, write_array, write_json, write_text


class Part(StrEnum):
    POINTS = "points"
    MONOMIALS = "monomials"
    GENERATOR_MATRIX = "generator-matrix"
    PARITY_CHECK_MATRIX = "parity-check-matrix"
    INFORMATION_SET = "information-set"
    MINIMUM_DISTANCE = "minimum-distance"
    LIGHTEST_CODEWORD = "lightest-codeword"
    WEIGHT_DISTRIBUTION = "weight-distribution"
    RESHAPERS = "reshapers"
    REGISTRATION = "registration"


_SEARCHES = {
    Part.MINIMUM_DISTANCE: show_distance,
    Part.LIGHTEST_CODEWORD: show_lightest,
    Part.WEIGHT_DISTRIBUTION: show_weights,
}


def list_encoders(
    kind: Annotated[str | None, Option("--kind", metavar="KIND", help="Only those of this kind.")] = None,
    status: Annotated[
        str | None, Option("--status", metavar="STATUS", help="Only queued, running, ready or failed ones.")
    ] = None,
    name: Annotated[
        str | None, Option("--name", metavar="START", help="Only those with a name that starts so.")
    ] = None,
    order: Annotated[str | None, Option("--order", metavar="ORDER", help="By id, the default, or newest.")] = None,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """List the encoders of the service."""
    with connect(url) as client:
        encoders = list(client.encoders(kind=kind, status=status, name=name and name.removeprefix("@"), order=order))
    if as_json:
        write_json({"encoders": encoders})
    elif encoders:
        write_text(listing(encoders))
    elif kind or status or name:
        tell("no encoder matches")
    else:
        tell("there are no encoders yet: see `planecode register --help`")


def show(
    id: Id,
    part: Annotated[Part | None, Argument(metavar="PART", help="Print this in place of the description.")] = None,
    output: Output = None,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Describe an encoder, or print one part of it.

    The description draws each reshaper's x-degree against the paper's bound.
    """
    if part:
        return _show_part(id, part, output, as_json, url, Style(hexadecimal))
    with ExitStack() as stack:
        if is_local(id):
            description = described(encoder := open_here(id))
        else:  # it is described in any status
            client = stack.enter_context(connect(url))
            description = describe(client, id)
        if wants_json(output, as_json):
            return write_json(description, output)
        chains = []
        if description["balanced"] is not None:
            chains = (encoder if is_local(id) else client.encoder(description["id"])).reshapers()
    sections = [details(description), *(chain_drawing(chain) for chain in chains if chain["steps"])]
    write_text("\n\n".join(sections), output)


def _show_part(id: str, part: Part, output: Output, as_json: bool, url: str | None, style: Style) -> None:
    with open_encoder(url, id) as encoder:
        if part is Part.REGISTRATION:
            write_json(encoder.registration(), output)
        elif part is Part.RESHAPERS:
            write_json({"chains": encoder.reshapers(polynomials=True)}, output)
        elif part in _SEARCHES:
            _SEARCHES[part](encoder, output, as_json, style)
        else:
            name = part.name.lower()
            order = 0 if part in (Part.MONOMIALS, Part.INFORMATION_SET) else encoder.order
            write_array(getattr(encoder, name)(), "rows" if "matrix" in name else name, order, output, as_json, style)


def delete(
    ids: Annotated[list[str], Argument(metavar="ID...", help="The encoders, by id, its start, or @NAME.")],
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Delete encoders, and stop their precomputation.

    @NAME drops that name. Its encoder goes too, unless it has another name or was also registered without one.
    """
    with connect(url) as client:
        # All are looked up first, so that one mistyped id deletes nothing.
        found = list(dict.fromkeys(_to_delete(describe(client, id), id) for id in ids))
        for id in sorted(found, key=lambda id: not id.startswith("@")):  # an id takes its names with it
            client.delete(id.removeprefix("@"))
            if not as_json:
                tell(f"deleted {id}")
    if as_json:
        write_json({"deleted": found})


def _to_delete(description: dict[str, Any], given: str) -> str:
    """A name must never become its id, which would delete the encoder for its other holders too."""
    name = given.removeprefix("@")
    return f"@{name}" if name in description.get("names", ()) else str(description["id"])
