"""A code that a command names in place of an id, and that runs in this process."""

import errno
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planecode.algorithms.catalogue.names import NAMES, nearest_names
from planecode.app.cli.bodies import Inputs, from_flags, from_text
from planecode.app.cli.files import located
from planecode.app.cli.terminal import progress_bar
from planecode.app.runtime.imports import importing

if TYPE_CHECKING:
    from planecode.app.library.base import BaseEncoder
    from planecode.app.library.local import Encoder

_ID = re.compile(r"[0-9a-fA-F]{4,32}")
_HEXADECIMAL = re.compile(r"[0-9a-fA-F]+")
_PATH = re.compile(r"[^:]*[./\\]|[A-Za-z]:[/\\]")  # no kind's name has a dot or a slash, or is a drive's letter


def is_local(name: str) -> bool:
    """A misspelt kind or standard is too. Any other word goes to the service, which says that it is no id."""
    if name.startswith("@"):
        return os.path.isfile(name)
    if _ID.fullmatch(name):
        return False
    if re.search(r"[:./\\]", name) or name in NAMES or os.path.isfile(name):
        return True
    return not _HEXADECIMAL.fullmatch(name) and bool(nearest_names(name))


def open_here(name: str) -> "Encoder":
    with importing():
        from planecode.app.library.local import Encoder
        from planecode.storage.format import MAGIC

    if not os.path.exists(name) or (name in NAMES and os.path.isdir(name)):
        if not _PATH.match(name):
            return make_here(*from_text(name))
        raise FileNotFoundError(errno.ENOENT, "there is no such file, and it is no id and no KIND:member=value,…", name)
    if os.path.isfile(name):  # a pipe can be read only once, and holds JSON
        with Path(name).open("rb") as file:
            if file.read(len(MAGIC)) == MAGIC:
                return Encoder.load(name)
    return make_here(*from_flags(None, None, None, {}, name))


def make_here(body: dict[str, Any], inputs: Inputs) -> "Encoder":
    from planecode.app.library.kept import kept_encoder

    with located(inputs), progress_bar("precomputing", 1) as progress:
        return kept_encoder(body.pop("kind", None), body, progress)


def described(encoder: "BaseEncoder") -> dict[str, Any]:
    """As a service would describe it."""
    return {"status": "ready", "progress": 1.0, "error": None} | encoder.description
