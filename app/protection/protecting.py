"""Writing a parity file."""

import hashlib
import os
from pathlib import Path
from typing import BinaryIO

from xxhash import xxh3_128

from planecode.algorithms.errors import InputError
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.app.files.whole_file import whole_file, with_ending
from planecode.app.protection.blocks import Source, as_bytes, block_code, open_source, stripes, symbols
from planecode.app.protection.parity_file import Manifest, ParityLayout, write_pages

PathLike = str | os.PathLike[str]
_STRIPE_BYTES = 160 * 2**20  # of the file and its parity together


def parity_path(file: PathLike, given: PathLike | None) -> Path:
    parity = with_ending(Path(file), ".parity") if given is None else Path(given)
    if parity.exists() and Path(file).exists() and parity.samefile(file):
        raise InputError(f"{parity} is the file itself: the parity needs a file of its own")
    return parity


def protect(
    file: PathLike,
    redundancy: float = 10,
    blocks: int | None = None,
    output: PathLike | None = None,
    force: bool = False,
    *,
    progress: Progress | None = None,
) -> Path:
    """Write a parity file, with which `repair` can undo damage to `file`. The file itself is only read.

    Args:
        file: A regular file of any size.
        redundancy: The parity blocks, as a percentage of the file's. That many blocks can be lost.
        blocks: The most blocks to cut the file into. By default up to 32,768, of whole 4 KiB sectors.
        output: The parity file. By default the file's name with `.parity` added.
        force: Whether to replace a parity file that exists.
        progress: Is told the share done, from 0 to 1.

    Returns:
        The parity file's path.

    Raises:
        InputError: The parity file exists, an argument is out of range, or the file changed meanwhile.
        OSError: A file cannot be read or written.

    >>> _ = Path("notes.txt").write_text("Hello, curves!")
    >>> protect("notes.txt").name
    'notes.txt.parity'
    """
    parity = parity_path(file, output)
    with open_source(Path(file)) as source:
        layout = ParityLayout.chosen(source.size, redundancy, blocks)
        _require_free(parity, force)
        with whole_file(parity, like=source.path) as draft:  # parity tells much of what the file holds
            write_parity(source, layout, draft, progress or ignore_progress)
            source.require_unchanged()
            _require_free(parity, force)
    return parity


def require_replaceable(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file")


def _require_free(parity: Path, force: bool) -> None:
    require_replaceable(parity)
    if os.path.lexists(parity) and not force:
        raise InputError(f"{parity} exists: give --force to replace it")


def write_parity(source: Source, layout: ParityLayout, draft: BinaryIO, progress: Progress) -> Manifest:
    """The file is read twice, in order and in stripes. Unless the hashes of both agree, it changed in between."""
    whole = hashlib.sha256()
    in_order = source.hashes(layout.extents(), part_of(progress, 0, 0.25), whole)
    hashes = _write_blocks(source, layout, draft, part_of(progress, 0.25, 0.99)) if layout.blocks else []
    if hashes[: layout.blocks] != in_order:
        raise source.changed()
    manifest = Manifest(layout, whole.digest(), hashes)
    write_pages(manifest, draft)
    progress(1.0)
    return manifest


def _write_blocks(source: Source, layout: ParityLayout, draft: BinaryIO, progress: Progress) -> list[bytes]:
    extents = layout.extents()
    targets = layout.parity_extents()
    code = block_code(layout.blocks, layout.blocks + layout.parity_blocks)
    own = [xxh3_128() for _ in extents]
    of_parity = [xxh3_128() for _ in targets]
    blocks = [(source, extent) for extent in extents]
    most_bytes = _STRIPE_BYTES * code.k // code.n
    for start, rows in stripes(blocks, layout.block_bytes, most_bytes, progress):
        for state, row in zip(own[:-1], rows, strict=False):
            state.update(row)
        own[-1].update(rows[-1, : max(extents[-1][1] - start, 0)].data)
        parity = as_bytes(code.encode_shards(symbols(rows), parity_only=True))
        for state, (offset, _), row in zip(of_parity, targets, parity, strict=True):
            state.update(row)
            draft.seek(offset + start)
            draft.write(row)
        del parity, row  # else the next stripe's would be held beside them
    return [state.digest() for state in own + of_parity]
