"""protect and repair against par2cmdline-turbo, as whole commands on one thread."""

import hashlib
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.report import Row, duration, mebibytes, skipped_row, speed_row, time_row

_PEER = "par2cmdline-turbo"
_SECTOR = 4096
# Linux counts a parent's peak in its child's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class _Usage(NamedTuple):
    seconds: float  # of CPU time, so that the disk's speed favours neither
    peak_bytes: int


def _run(*command: object, expected: int = 0) -> _Usage:
    code, seconds, kibibytes = subprocess.check_output([sys.executable, "-c", _MEASURE, *map(str, command)]).split()
    assert int(code) == expected, (command, code)
    return _Usage(float(seconds), int(kibibytes) * 1024)


def _planecode(*arguments: object, expected: int = 0) -> _Usage:
    return _run(sys.executable, "-m", "planecode", *arguments, expected=expected)


def _par2() -> Path | None:
    """The program itself, so that the start of the wheel's Python wrapper is not timed."""
    try:
        return Path(str(distribution(_PEER).locate_file("par2/binaries/par2")))
    except PackageNotFoundError:
        return None


def _fill(file: Path, size: int) -> None:
    rng = np.random.default_rng(0)
    with file.open("wb") as out:
        out.writelines(rng.bytes(min(2**24, size - start)) for start in range(0, size, 2**24))


def _digest(file: Path) -> bytes:
    with file.open("rb") as source:
        return hashlib.file_digest(source, "sha256").digest()


def _damage(file: Path, sectors: int, cut: int) -> None:
    size = file.stat().st_size
    with file.open("r+b") as out:
        for sector in random.Random(0).sample(range(size // _SECTOR), sectors):
            out.seek(sector * _SECTOR)
            out.write(bytes(_SECTOR))
        out.truncate(size - cut)


def _ours(file: Path, blocks: int, sectors: int, cut: int) -> tuple[_Usage, _Usage]:
    parity, digest = file.with_name("parity"), _digest(file)
    protecting = _planecode("protect", file, "--blocks", blocks, "-o", parity, "--force")
    _damage(file, sectors, cut)
    with parity.open("r+b") as out:
        out.write(bytes(2**16))
    _planecode("verify", file, "--parity", parity, expected=7)
    repairing = _planecode("repair", file, "--parity", parity, "--no-backup")
    assert _digest(file) == digest
    return protecting, repairing


def _theirs(par2: Path, file: Path, blocks: int, sectors: int, cut: int) -> tuple[_Usage, _Usage]:
    digest, index = _digest(file), file.with_name(f"{blocks}.par2")
    protecting = _run(par2, "create", "-q", "-t1", "-T1", "-r10", f"-b{blocks}", index, file)
    _damage(file, sectors, cut)
    repairing = _run(par2, "repair", "-q", "-t1", "-T1", "-p", index)
    assert _digest(file) == digest
    return protecting, repairing


def files(small: bool) -> Iterator[Row]:
    size, cut = (2**23 + 5, 10**4) if small else (2**30 + 5, 5 * 10**6)
    with tempfile.TemporaryDirectory() as folder:
        file, par2 = Path(folder, "data"), _par2()
        _fill(file, 2**20)
        _ours(file, 256, 1, 1)  # compiles the kernels
        _fill(file, size)
        first = None
        for blocks, sectors in [(1024, 20)] if small else [(32_768, 500), (2000, 100), (2000, 1)]:
            lost = cut if sectors > 1 else 0
            ours = _ours(file, blocks, sectors, lost)
            first = first or ours
            theirs = par2 and _theirs(par2, file, blocks, sectors, lost)
            damage = f"{sectors} sectors and the last {lost / 1e6:g} MB" if lost else "one sector"
            names = f"`protect` {size / 2**30:.2g} GiB in {blocks:,} blocks", f"`repair` of {damage}"
            for t in range(0 if lost else 1, 2):
                work = f"{names[t]}, in {mebibytes(ours[t].peak_bytes)}"
                if theirs:
                    yield speed_row(
                        work, ours[t].seconds, _PEER, theirs[t].seconds, 10 if not t and blocks > 2000 else None
                    )
                else:
                    yield skipped_row(
                        f"{work}: {duration(ours[t].seconds)}", _PEER, ImportError(f"pip install {_PEER}")
                    )
        if first and not small and shutil.disk_usage(folder).free > 25 * size:
            _fill(file, 10 * size)
            for name, large, usual in zip(("protect", "repair"), _ours(file, 32_768, 500, cut), first, strict=True):
                yield time_row(
                    f"`{name}` 10 GiB, in {mebibytes(large.peak_bytes)}", large.seconds, "1 GiB", usual.seconds
                )
