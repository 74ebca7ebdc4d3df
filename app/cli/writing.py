"""Results in the format that --json or the output's name asks for. Each can be read back as input."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import open_output
from planecode.app.cli.style import PLAIN, Style

if TYPE_CHECKING:
    from planecode.algorithms.fields.base import Array


def write_text(text: str, path: Path | None = None) -> None:
    with open_output(path) as file:
        file.write(text.encode() + b"\n")


def write_json(data: Any, path: Path | None = None) -> None:
    write_text(json.dumps(data), path)


def wants_json(path: Path | None, as_json: bool) -> bool:
    return as_json or (path is not None and path.suffix.lower() == ".json")


def write_array(
    array: "Array", member: str, order: int, path: Path | None, as_json: bool, style: Style = PLAIN
) -> None:
    """A row a line, and a list as a column. JSON is the service's: {member: …}, with strings for a large `order`.

    `order` is 0 where the entries are no elements.
    """
    import numpy as np

    from planecode.algorithms.notation.elements import Alphabet
    from planecode.algorithms.notation.symbols import to_bytes

    suffix = path.suffix.lower() if path else ""
    if wants_json(path, as_json):
        return write_json({member: style.written(array, order)}, path)
    if suffix == ".npy" and array.dtype == object:
        raise InputError(f"{path}: a .npy file cannot hold elements beyond 64 bits: name a .csv or .json file")
    if suffix in (".xlsx", ".xls", ".ods") or (suffix == ".bin" and not order):
        raise InputError(f"{path}: this cannot be written as {suffix}: name a .csv, .tsv, .json or .npy file")
    with open_output(path) as file:
        if suffix == ".npy":
            np.save(file, array, allow_pickle=False)
        elif suffix == ".bin":
            file.write(to_bytes(Alphabet(order, order), array, style.byteorder))
        elif suffix in (".ndjson", ".jsonl"):
            file.writelines(json.dumps(style.written(row, order)).encode() + b"\n" for row in np.atleast_2d(array))
        else:
            separator = "\t" if suffix == ".tsv" else ","
            rows = array[:, None] if array.ndim == 1 else array
            file.writelines(separator.join(map(str, style.written(row, order))).encode() + b"\n" for row in rows)
