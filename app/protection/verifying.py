"""Finding what is damaged."""

from dataclasses import dataclass
from pathlib import Path

from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.app.protection.blocks import Extent, Source, open_source
from planecode.app.protection.parity_file import Manifest, read_manifest
from planecode.app.protection.protecting import PathLike, parity_path


@dataclass(frozen=True)
class Damage:
    """What is wrong with a file and its parity file. Blocks count from 0."""

    blocks: int
    parity_blocks: int
    block_bytes: int
    damaged_blocks: tuple[int, ...]
    damaged_parity_blocks: tuple[int, ...]
    damaged_pages: int  # of the parity file, which hold the description and the hashes
    extra_bytes: int  # past the file's proper end
    extra_parity_bytes: int
    missing: bool  # the file does not exist
    nothing_matches: bool  # or only zeros do, so the parity file may be another file's
    backups: tuple[Path, ...] = ()  # of what `repair` replaced

    @property
    def file_is_whole(self) -> bool:
        return not (self.damaged_blocks or self.extra_bytes or self.missing)

    @property
    def parity_is_whole(self) -> bool:
        return not (self.damaged_parity_blocks or self.damaged_pages or self.extra_parity_bytes)

    @property
    def ok(self) -> bool:
        return self.file_is_whole and self.parity_is_whole

    @property
    def shortfall(self) -> int:
        """How many more good blocks a repair would take."""
        return max(len(self.damaged_blocks) + len(self.damaged_parity_blocks) - self.parity_blocks, 0)

    @property
    def repairable(self) -> bool:
        return not self.shortfall


def verify(file: PathLike, parity: PathLike | None = None, *, progress: Progress | None = None) -> Damage:
    """Check a file and its parity file, block by block. Nothing is written.

    Args:
        file: A file that `protect` was given. It may be missing.
        parity: Its parity file. By default the file's name with `.parity` added.
        progress: Is told the share done, from 0 to 1.

    Returns:
        The damage: `ok`, `repairable`, `damaged_blocks`, `damaged_parity_blocks` and more.

    Raises:
        InputError: The parity file is none, or too damaged to use.
        OSError: A file cannot be opened.

    >>> from planecode import protect
    >>> _ = Path("report.txt").write_text("Hello, curves!")
    >>> _ = protect("report.txt")
    >>> _ = Path("report.txt").write_text("Jello, curves!")
    >>> damage = verify("report.txt")
    >>> damage.ok, damage.repairable, damage.damaged_blocks
    (False, True, (0,))
    """
    with open_source(parity_path(file, parity)) as spare, open_source(Path(file), may_be_missing=True) as source:
        return examine(source, spare, progress or ignore_progress)[1]


def examine(source: Source, parity: Source, progress: Progress) -> tuple[Manifest, Damage]:
    manifest, damaged_pages = read_manifest(parity)
    layout = manifest.layout
    hashes = manifest.block_hashes
    split = layout.blocks / max(len(hashes), 1)
    damaged = _damaged(source, layout.extents(), hashes[: layout.blocks], part_of(progress, 0, split))
    damage = Damage(
        layout.blocks,
        layout.parity_blocks,
        layout.block_bytes,
        damaged,
        _damaged(parity, layout.parity_extents(), hashes[layout.blocks :], part_of(progress, split, 1)),
        damaged_pages,
        max(source.size - layout.size, 0),
        max(parity.size - layout.parity_size, 0),
        not source.path.exists(),
        _nothing_matches(source, manifest, set(damaged)),
    )
    progress(1.0)
    return manifest, damage


def _nothing_matches(source: Source, manifest: Manifest, damaged: set[int]) -> bool:
    """Whether no block shows that the parity is this file's.

    Any two disk images share blocks of zeros. So those count only if at most one other block was protected, or none
    where the file has grown.
    """
    layout = manifest.layout
    hashes = manifest.block_hashes
    if not layout.blocks:
        return source.size > 0 or not source.path.exists()
    if not damaged:
        return False
    sound = {hashes[t]: extent for t, extent in enumerate(layout.extents()) if t not in damaged}
    if any(piece and piece.count(0) < len(piece) for extent in sound.values() for piece in source.pieces(*extent)):
        return False
    unlike = sum(hashes[t] not in sound for t in damaged)
    return not sound or unlike > (0 if source.size > layout.size else 1)


def _damaged(source: Source, extents: list[Extent], hashes: list[bytes], progress: Progress) -> tuple[int, ...]:
    pairs = zip(source.hashes(extents, progress), hashes, strict=True)
    return tuple(t for t, (found, right) in enumerate(pairs) if found != right)
