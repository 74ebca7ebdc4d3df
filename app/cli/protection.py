"""planecode protect, verify and repair."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from planecode.app.cli.files import exiting_on_signals, is_standard
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.terminal import printable, progress_bar, tell
from planecode.app.cli.writing import write_text

if TYPE_CHECKING:
    from planecode.app.protection.verifying import Damage

REPAIRABLE = 7  # the exit code

File = Annotated[Path, Argument(metavar="FILE")]
Parity = Annotated[Path | None, Option(metavar="FILE", help="The parity file. Default: FILE.parity.")]


def protect(
    file: File,
    redundancy: Annotated[float, Option(metavar="PERCENT", help="How much of the file can be lost.")] = 10,
    blocks: Annotated[int | None, Option(metavar="N", help="Cut the file into at most N blocks.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The parity file. Default: FILE.parity.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace a parity file that exists.")] = False,
) -> None:
    """Write a parity file, with which FILE can be repaired."""
    from planecode.app.protection import protecting

    if output and is_standard(output):
        raise BadParameter("a parity file is not written in order, so --output must name a file")
    with exiting_on_signals(), _naming(file), progress_bar("protecting", 1) as progress:
        parity = protecting.protect(file, redundancy, blocks, output, force, progress=progress)
    tell(f"wrote {parity.stat().st_size:,} bytes to {parity}")


def verify(file: File, parity: Parity = None) -> None:
    """Say which blocks of FILE and of its parity file are damaged.

    The exit code is 0 if none is, 7 if they can be repaired, and 3 if not.
    """
    from planecode.app.protection import repairing, verifying

    with _naming(file), progress_bar("verifying", 1) as progress:
        damage = verifying.verify(file, parity, progress=progress)
    _describe(damage, file, parity)
    if not damage.repairable:
        raise repairing.past_repair(damage, file)
    if not damage.ok:
        doubt = " --force`, but no block matches, so the parity file may be another file's"
        tell("this can be undone by `planecode repair" + (doubt if damage.nothing_matches else "`"))
        raise SystemExit(REPAIRABLE)


def repair(
    file: File,
    parity: Parity = None,
    no_backup: Annotated[bool, Option("--no-backup", help="Do not keep what is replaced as FILE.backup.")] = False,
    force: Annotated[bool, Option("--force", help="Go on even if no block of FILE matches.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the whole file here, and change neither.")
    ] = None,
) -> None:
    """Make FILE and its parity file as they were when it was protected, or change nothing."""
    from planecode.app.protection import repairing

    if output and is_standard(output):
        raise BadParameter("the file is checked after it is written, so --output must name a file")
    with exiting_on_signals(), _naming(file), progress_bar("repairing", 1) as progress:
        damage = repairing.repair(file, parity, not no_backup, force, output=output, progress=progress)
    _describe(damage, file, parity)
    kept = f"; what was replaced is kept as {' and '.join(map(str, damage.backups))}" if damage.backups else ""
    if output is None or repairing.is_same_place(file, output):
        tell("nothing to repair" if damage.ok else f"repaired{kept}")
    else:
        tell(f"wrote the whole file to {output}{kept}")


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    """A read or a write that fails does not say on which file."""
    try:
        yield
    except OSError as fault:
        fault.filename = fault.filename or f"{file} or its parity file"
        raise


def _describe(damage: "Damage", file: Path, parity: Path | None) -> None:
    from planecode.app.protection.protecting import parity_path

    own = _faults(damage.damaged_blocks, damage.blocks, damage.extra_bytes)
    spare = _faults(damage.damaged_parity_blocks, damage.parity_blocks, damage.extra_parity_bytes)
    if damage.damaged_pages:
        spare.append(f"{damage.damaged_pages:,} pages of hashes damaged")
    for name, faults in ((file, ["missing"] if damage.missing else own), (parity_path(file, parity), spare)):
        write_text(printable(f"{name}: {'; '.join(faults) or 'whole'}"))


def _faults(damaged: tuple[int, ...], blocks: int, extra_bytes: int) -> list[str]:
    from planecode.app.operations.positions import as_mask, write_ranges

    faults = []
    if damaged:
        ranges = write_ranges(as_mask([[block, block] for block in damaged], blocks))
        faults.append(f"{len(damaged):,} of {blocks:,} blocks damaged ({ranges})")
    if extra_bytes:
        faults.append(f"{extra_bytes:,} bytes too long")
    return faults
