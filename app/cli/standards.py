"""planecode standards."""

from collections.abc import Mapping
from typing import Annotated, Any

from planecode.algorithms.catalogue.names import read_kind
from planecode.algorithms.catalogue.standards import STANDARDS, Standard
from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.code_text import code_text
from planecode.app.cli.options import Json
from planecode.app.cli.parameters import Argument
from planecode.app.cli.writing import write_json, write_text


def standards(
    name: Annotated[str | None, Argument(metavar="NAME", help="Only this one.")] = None, as_json: Json = False
) -> None:
    """List the codes that have a name, each with its registration and its source.

    A name stands wherever a kind does.

    \b
      planecode decode dvb capture.bin -o packets.bin
      planecode register klauspost --data 10 --parity 4
    """
    if name is not None and (name := read_kind(name)) not in STANDARDS:
        raise InputError(f"{name} is a kind, and not a standard's name")
    listed = [_described(known, standard) for known, standard in STANDARDS.items() if name in (None, known)]
    if as_json:
        write_json({"standards": listed})
    else:
        write_text("\n\n".join(map(_paragraph, listed)))


def _described(name: str, standard: Standard) -> dict[str, Any]:
    return {
        "name": name,
        "summary": standard.summary,
        "source": standard.source,
        "optional": standard.optional,
        "example": standard.example,
        "registration": standard.registration(**standard.example),
    }


def _paragraph(entry: Mapping[str, Any]) -> str:
    optional = f"  (optional: {', '.join(entry['optional'])})" if entry["optional"] else ""
    code = code_text({"kind": entry["name"], **entry["example"]})
    return f"{code}{optional}\n  {entry['summary']}. Source: {entry['source']}\n  {code_text(entry['registration'])}"
