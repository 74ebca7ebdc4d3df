"""Making a file and its parity file whole. Both are written aside and checked before either is replaced."""

import hashlib
import os
import shutil
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import BinaryIO

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.app.files.whole_file import copy_permissions, copy_user_attributes, whole_file
from planecode.app.protection.blocks import Extent, Source, as_bytes, block_code, open_source, stripes, symbols
from planecode.app.protection.parity_file import Manifest, write_pages
from planecode.app.protection.protecting import PathLike, parity_path, write_parity
from planecode.app.protection.verifying import Damage, examine

_STRIPE_BYTES = 64 * 2**20  # recovery holds about three times as much


def repair(
    file: PathLike,
    parity: PathLike | None = None,
    backup: bool = True,
    force: bool = False,
    *,
    progress: Progress | None = None,
) -> Damage:
    """Make a file and its parity file as they were when it was protected, or change nothing. That undoes edits too.

    Args:
        file: A file that `protect` was given.
        parity: Its parity file. By default the file's name with `.parity` added.
        backup: Whether to keep what is replaced, under its name with `.backup` added.
        force: Whether to go on if no block of the file matches, so that the parity file may be another's.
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
    progress, drafts = progress or ignore_progress, {}
    with ExitStack() as replacing:  # left last, since Windows replaces no file that is open
        with open_source(parity_path(file, parity)) as spare, open_source(Path(file), may_be_missing=True) as source:
            manifest, damage = examine(source, spare, part_of(progress, 0, 0.1))
            _require_repairable(damage, source.path, spare.path, force)
            whole = source.path
            if not damage.file_is_whole:
                drafts[source] = draft = replacing.enter_context(
                    whole_file(source.path, spare.path if damage.missing else None)
                )
                _write_file(source, spare, manifest, damage, draft, part_of(progress, 0.1, 0.7))
                whole = Path(draft.name)
            if not damage.parity_is_whole:
                drafts[spare] = draft = replacing.enter_context(whole_file(spare.path))
                _write_parity_file(whole, spare, manifest, damage, draft, part_of(progress, 0.7, 1))
            for replaced, draft in drafts.items():
                _settle(draft, replaced.path)
                replaced.require_unchanged()
        kept = _keep_all([replaced.path for replaced in drafts if backup and replaced.path.exists()])
    progress(1.0)
    return replace(damage, backups=kept)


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


def _copy(source: Source, extents: list[Extent], draft: BinaryIO, progress: Progress) -> None:
    for t, (offset, length) in enumerate(extents):
        progress(t / len(extents))
        draft.seek(offset)
        for piece in source.pieces(offset, length):
            if piece is None:
                raise source.changed()
            draft.write(piece)


def _write_parity_file(
    file: Path, parity: Source, manifest: Manifest, damage: Damage, draft: BinaryIO, progress: Progress
) -> None:
    """`file` is whole by now. Its parity is computed again only if a block of that is lost."""
    layout = manifest.layout
    if damage.damaged_parity_blocks:
        with open_source(file) as mended:
            if write_parity(mended, layout, draft, progress) != manifest:
                raise _contradiction(parity)
        return
    _copy(parity, layout.parity_extents(), draft, part_of(progress, 0, 0.5))
    write_pages(manifest, draft)
    draft.flush()
    with open_source(Path(draft.name)) as written:
        if written.hashes(layout.parity_extents(), part_of(progress, 0.5, 1)) != manifest.block_hashes[layout.blocks :]:
            raise parity.changed()


def _write_file(
    source: Source, parity: Source, manifest: Manifest, damage: Damage, draft: BinaryIO, progress: Progress
) -> None:
    extents, lost = manifest.layout.extents(), set(damage.damaged_blocks)
    _copy(source, [extent for t, extent in enumerate(extents) if t not in lost], draft, part_of(progress, 0, 0.1))
    if lost:
        _write_lost(source, parity, manifest, damage, draft, part_of(progress, 0.1, 0.9))
    draft.flush()
    whole = hashlib.sha256()
    with open_source(Path(draft.name)) as written:
        hashes = written.hashes(extents, part_of(progress, 0.9, 1), whole)
    if whole.digest() != manifest.file_hash or hashes != manifest.block_hashes[: len(extents)]:
        raise _contradiction(parity)


def _write_lost(
    source: Source, parity: Source, manifest: Manifest, damage: Damage, draft: BinaryIO, progress: Progress
) -> None:
    """From just as many blocks as the file has: the hashes check the result, so no more need be read."""
    layout, extents = manifest.layout, manifest.layout.extents()
    blocks = [*((source, extent) for extent in extents), *((parity, extent) for extent in layout.parity_extents())]
    lost = {*damage.damaged_blocks, *(layout.blocks + t for t in damage.damaged_parity_blocks)}
    used = [t for t in range(len(blocks)) if t not in lost][: layout.blocks]
    code, most_bytes = block_code(layout.blocks, used[-1] + 1), _STRIPE_BYTES * layout.blocks // (used[-1] + 1)
    for start, rows in stripes([blocks[t] for t in used], layout.block_bytes, most_bytes, progress):
        shards: list[Array | None] = [None] * code.n
        for t, shard in zip(used, symbols(rows), strict=True):
            shards[t] = shard
        message = as_bytes(code.recover_shards(shards))
        for t in damage.damaged_blocks:
            offset, length = extents[t]
            if length > start:
                draft.seek(offset + start)
                draft.write(message[t, : length - start].data)
        del message


def _settle(draft: BinaryIO, original: Path) -> None:
    """All that can fail for lack of room, before anything is replaced."""
    draft.flush()
    os.fsync(draft.fileno())
    copy_user_attributes(original, Path(draft.name))
    with suppress(FileNotFoundError):
        copy_permissions(original, Path(draft.name))  # again, since writing clears set-user-ID


def _keep_all(paths: list[Path]) -> tuple[Path, ...]:
    backups = []
    with ExitStack() as undoing:
        for path in paths:
            backups.append(_keep(path))
            undoing.callback(backups[-1].unlink)
        undoing.pop_all()
    return tuple(backups)


def _keep(path: Path) -> Path:
    """A second name for the file, or a copy where the file system has no links."""
    path = Path(os.path.realpath(path)) if path.is_symlink() else path
    names = (path.with_name(f"{path.name}.backup{f'.{number}' if number > 1 else ''}") for number in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    try:
        os.link(path, backup)
    except FileExistsError:
        return _keep(path)
    except OSError:
        with path.open("rb") as original, whole_file(backup, like=path) as copy:
            copy_permissions(path, Path(copy.name))
            shutil.copyfileobj(original, copy)
    return backup
