"""Making a file and its parity file whole. Both are written aside and checked before either is replaced."""

import hashlib
import os
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.app.files.whole_file import (
    READ_WRITE_BITS,
    Draft,
    drafting,
    sync_directory,
    with_ending,
)
from planecode.app.protection.blocks import (
    SECTOR_BYTES,
    Extent,
    Source,
    as_bytes,
    block_code,
    open_source,
    stripes,
    symbols,
)
from planecode.app.protection.parity_file import Manifest, write_pages
from planecode.app.protection.protecting import PathLike, parity_path, require_replaceable, write_parity
from planecode.app.protection.verifying import Damage, examine

_STRIPE_BYTES = 64 * 2**20  # recovery holds about three times as much
_EMPTY_SECTOR = bytes(SECTOR_BYTES)


def repair(
    file: PathLike,
    parity: PathLike | None = None,
    backup: bool = True,
    force: bool = False,
    *,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Damage:
    """Make a file and its parity file as they were when it was protected, or change nothing. That undoes edits too.

    Args:
        file: A file that `protect` was given.
        parity: Its parity file. By default the file's name with `.parity` added.
        backup: Whether to keep what is replaced, under its name with `.backup` added.
        force: Whether to go on if no block of the file matches, so that the parity file may be another's.
        output: Write the whole file here, and leave `file` and its parity file as they are.
        progress: Is told the share done, from 0 to 1.

    Returns:
        The damage that was found, as from `verify`, with the paths of the `backups`.

    Raises:
        InputError: The damage is past repair, or no block matches.
        OSError: A file cannot be opened or written.

    >>> from planecode import protect
    >>> _ = Path("letter.txt").write_text("Hello, curves!")
    >>> _ = protect("letter.txt")
    >>> _ = Path("letter.txt").write_text("Jello, curves!")
    >>> repair("letter.txt").backups[0].name, Path("letter.txt").read_text()
    ('letter.txt.backup', 'Hello, curves!')
    """
    progress = progress or ignore_progress
    file = Path(file)
    parity = parity_path(file, parity)
    target = file if output is None or is_same_place(file, output) else _checked_output(Path(output), parity)
    drafts: dict[Path, Draft] = {}
    with ExitStack() as stack:
        with open_source(parity) as spare, open_source(file, may_be_missing=True) as source:
            manifest, damage = examine(source, spare, part_of(progress, 0, 0.1))
            _require_repairable(damage, file, parity, force)
            if target != file or not damage.file_is_whole:
                draft = drafts[target] = stack.enter_context(drafting(target))
                writer = _Writer(draft, is_sparse=damage.missing or source.has_holes())
                _write_file(source, spare, manifest, damage, writer, part_of(progress, 0.1, 0.7))
            if target == file and not damage.parity_is_whole:
                whole = drafts[file].path if drafts else file
                draft = drafts[parity] = stack.enter_context(drafting(parity))
                _write_parity_file(whole, spare, manifest, damage, draft, part_of(progress, 0.7, 1))
            for path, draft in drafts.items():
                if path == parity:
                    draft.seal(parity, is_same_file=True)
                elif damage.missing:
                    draft.seal(parity, READ_WRITE_BITS)
                else:
                    draft.seal(file, is_same_file=True)
            for original in (source, spare) if drafts else ():
                original.require_unchanged()
        # The originals are closed by now, since Windows replaces no file that is open.
        backups = _keep_all([path for path in drafts if backup and path.exists()])
        for draft in drafts.values():
            draft.publish()
    progress(1.0)
    return replace(damage, backups=backups)


def is_same_place(file: Path, output: PathLike) -> bool:
    return os.path.realpath(output) == os.path.realpath(file)


def _checked_output(output: Path, parity: Path) -> Path:
    require_replaceable(output)
    if output.exists() and output.samefile(parity):
        raise InputError(f"{output} is the parity file: the output needs a file of its own")
    return output


def past_repair(damage: Damage, file: Path) -> InputError:
    if damage.missing:
        return InputError(f"{file} cannot be repaired: it is missing, and its parity alone is too little to restore it")
    return InputError(
        f"{file} cannot be repaired: {len(damage.damaged_blocks):,} of its {damage.blocks:,} blocks are damaged, and "
        f"{damage.parity_blocks - len(damage.damaged_parity_blocks):,} parity blocks are sound. "
        + ("No block matches: the parity file may be another file's. " if damage.nothing_matches else "")
        + "Bytes that were inserted or deleted damage every block after them."
    )


def _require_repairable(damage: Damage, file: Path, parity: Path, force: bool) -> None:
    if not damage.repairable:
        raise past_repair(damage, file)
    if damage.nothing_matches and not force:
        zeros = " but for zeros" * (len(damage.damaged_blocks) < damage.blocks)
        found = f"{file} is missing" if damage.missing else f"no block of {file} matches{zeros}"
        raise InputError(f"{found}, so {parity} may be another file's: give --force to use it")


def _contradiction(parity: Source) -> InputError:
    return InputError(f"what {parity.path} gives does not have the hash that it states; nothing was changed")


class _Writer:
    """Writes each part of a draft once, in any order. A sparse draft gets a hole for each sector of zeros."""

    def __init__(self, draft: Draft, is_sparse: bool = False) -> None:
        self._draft = draft
        self._is_sparse = is_sparse

    def write(self, offset: int, data: bytes | bytearray) -> None:
        file = self._draft.file
        if not self._is_sparse:
            file.seek(offset)
            file.write(data)
            return
        for start in range(-(offset % SECTOR_BYTES), len(data), SECTOR_BYTES):
            sector = data[max(start, 0) : start + SECTOR_BYTES]
            if not _EMPTY_SECTOR.startswith(sector):
                file.seek(offset + max(start, 0))
                file.write(sector)

    def copy(self, source: Source, extents: list[Extent], progress: Progress) -> None:
        for t, (offset, length) in enumerate(extents):
            progress(t / len(extents))
            for piece in source.pieces(offset, length):
                if piece is None:
                    raise source.changed()
                self.write(offset, piece)
                offset += len(piece)

    def finish(self, size: int) -> Path:
        """The draft's path, from which all of it can now be read."""
        self._draft.file.truncate(size)  # it may end in a hole
        self._draft.file.flush()
        return self._draft.path


def _write_parity_file(
    file: Path, parity: Source, manifest: Manifest, damage: Damage, draft: Draft, progress: Progress
) -> None:
    """`file` is whole by now. Its parity is computed again only if a parity block is damaged."""
    layout = manifest.layout
    if damage.damaged_parity_blocks:
        with open_source(file) as mended:
            if write_parity(mended, layout, draft.file, progress) != manifest:
                raise _contradiction(parity)
        return
    writer = _Writer(draft)
    writer.copy(parity, layout.parity_extents(), part_of(progress, 0, 0.5))
    write_pages(manifest, draft.file)
    with open_source(writer.finish(layout.parity_size)) as written:
        if written.hashes(layout.parity_extents(), part_of(progress, 0.5, 1)) != manifest.block_hashes[layout.blocks :]:
            raise parity.changed()


def _write_file(
    source: Source, parity: Source, manifest: Manifest, damage: Damage, writer: _Writer, progress: Progress
) -> None:
    extents = manifest.layout.extents()
    lost = set(damage.damaged_blocks)
    writer.copy(source, [extent for t, extent in enumerate(extents) if t not in lost], part_of(progress, 0, 0.1))
    if lost:
        _write_lost(source, parity, manifest, damage, writer, part_of(progress, 0.1, 0.9))
    whole = hashlib.sha256()
    with open_source(writer.finish(manifest.layout.size)) as written:
        hashes = written.hashes(extents, part_of(progress, 0.9, 1), whole)
    if whole.digest() != manifest.file_hash or hashes != manifest.block_hashes[: len(extents)]:
        raise _contradiction(parity)


def _write_lost(
    source: Source, parity: Source, manifest: Manifest, damage: Damage, writer: _Writer, progress: Progress
) -> None:
    """Only as many sound blocks are read as the file has blocks, since the hashes check the result."""
    layout = manifest.layout
    extents = layout.extents()
    blocks = [*((source, extent) for extent in extents), *((parity, extent) for extent in layout.parity_extents())]
    lost = {*damage.damaged_blocks, *(layout.blocks + t for t in damage.damaged_parity_blocks)}
    used = [t for t in range(len(blocks)) if t not in lost][: layout.blocks]
    code = block_code(layout.blocks, used[-1] + 1)
    most_bytes = _STRIPE_BYTES * code.k // code.n
    for start, rows in stripes([blocks[t] for t in used], layout.block_bytes, most_bytes, progress):
        shards: list[Array | None] = [None] * code.n
        for t, shard in zip(used, symbols(rows), strict=True):
            shards[t] = shard
        message = as_bytes(code.recover_shards(shards))
        for t in damage.damaged_blocks:
            offset, length = extents[t]
            if length > start:
                writer.write(offset + start, message[t, : length - start].tobytes())
        del message  # else it would be held beside the next stripe's


def _keep_all(paths: list[Path]) -> tuple[Path, ...]:
    """A backup of each, or of none if one fails."""
    backups = []
    with ExitStack() as undoing:
        for path in paths:
            backups.append(_keep(path))
            undoing.callback(backups[-1].unlink)
            sync_directory(backups[-1].parent)
        undoing.pop_all()
    return tuple(backups)


def _keep(path: Path) -> Path:
    """A second name for the file, or a copy where the file system has no links.

    To rename the file would be cheaper than a copy, but a crash could then leave no file under its name.
    """
    path = Path(os.path.realpath(path)) if path.is_symlink() else path
    names = (with_ending(path, ".backup" if number == 1 else f".backup.{number}") for number in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    try:
        os.link(path, backup)
    except FileExistsError:
        return _keep(path)
    except OSError:
        _copy_what_is_readable(path, backup)
    return backup


def _copy_what_is_readable(path: Path, backup: Path) -> None:
    """Bad sectors become zeros."""
    with open_source(path) as original, drafting(backup) as draft:
        writer = _Writer(draft, original.has_holes())
        for offset, piece in original.salvaged():
            writer.write(offset, piece)
        writer.finish(original.size)
        draft.seal(path, is_same_file=True)
        draft.publish()
