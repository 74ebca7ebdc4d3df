"""The arguments that several commands share, and the way to the encoder that they name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from planecode.algorithms.errors import InputError
from planecode.app.cli.local_codes import is_local, open_here
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.terminal import progress_bar
from planecode.app.client.errors import NotFoundError, ServiceError, UnreachableError

if TYPE_CHECKING:
    from planecode.app.client.client import Client, Description
    from planecode.app.client.encoder import RemoteEncoder
    from planecode.app.library.base import BaseEncoder


def output_path(name: str) -> Path:
    if not name or name.endswith("/"):  # Path would drop the slash
        raise BadParameter(f"{name!r} is no file's name")
    return Path(name)


Id = Annotated[
    str,
    Argument(
        metavar="CODE",
        help="An id on the service, its first four or more characters, or @NAME. With no service: "
        "KIND:member=value,… such as hermitian:field=16,dimension=15, a name from `planecode standards`, "
        "a registration in JSON, or a saved encoder.",
    ),
]
Url = Annotated[
    str | None,
    Option("--url", metavar="URL", help="The service. Default: PLANECODE_URL, or else http://127.0.0.1:8000."),
]
Json = Annotated[bool, Option("--json", help="Write JSON, for scripts.")]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        parser=output_path,
        help="Write here, in the format that the name asks for: .csv, .tsv, .json, .ndjson, .npy or .bin.",
    ),
]


@contextmanager
def connect(url: str | None) -> Iterator["Client"]:
    from planecode.app.client.client import Client

    try:
        with Client(url) as client:
            yield client
    except UnreachableError as fault:
        here = "name the code in place of an id, as in `planecode encode hermitian:field=16,dimension=15`"
        raise ServiceError(f"{fault} Start it, or work without one: {here}, or give `register` an --output") from None


def describe(client: "Client", id: str) -> "Description":
    """The description of the one encoder whose id is, or starts with, `id`. Or of the one called @NAME."""
    if id.startswith("@"):
        description = client.describe(id[1:])
        if id[1:] not in description.get("names", ()):
            raise NotFoundError(f"{id!r:.80} is an id and no name: leave the @ out", 404)
        return description
    try:
        return client.describe(id)
    except NotFoundError:
        if len(id) < 4:
            raise NotFoundError(f"{id!r} is too short: give four or more characters of an id", 404) from None
        matches = [encoder for encoder in client.encoders() if encoder["id"].startswith(id)]
        if not matches:
            raise NotFoundError(f"no encoder has the id {id!r:.80}: `planecode list` shows them", 404) from None
    if len(matches) > 1:
        raise InputError(f"{len(matches)} encoders have an id that starts with {id}: give more of it")
    return matches[0]


def when_ready(client: "Client", description: "Description") -> "RemoteEncoder":
    if description["status"] == "ready":
        return client.encoder(description["id"])
    with progress_bar("precomputing", 1) as progress:
        return client.encoder(description["id"], progress=progress)


@contextmanager
def open_encoder(url: str | None, id: str) -> Iterator["BaseEncoder"]:
    if is_local(id):
        yield open_here(id)
        return
    with connect(url) as client:
        yield when_ready(client, describe(client, id))
