"""This machine's CPU as LLVM describes it, and the folder of the kernel cache.

Loading LLVM costs a short command a tenth of its time and half its memory. So on Linux its answer is kept in the cache,
under everything that the system and NumPy say of the CPU.
"""

import hashlib
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import llvmlite
import numpy as np

_IDENTITY = re.compile(rb"^(?:vendor_id|cpu family|model|stepping|flags)\s*:.*", re.MULTILINE)


class Host(NamedTuple):
    triple: str
    name: str
    features: str


def cache_root() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return Path(os.environ.get("PLANECODE_KERNEL_CACHE") or user_cache / "planecode")


def write_whole(path: Path, content: bytes) -> None:
    """Raises OSError, and leaves nothing behind, if the disk is full or read-only."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{os.urandom(8).hex()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def ask_llvm() -> Host:
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return Host(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def _identity() -> str | None:
    """NumPy asks the CPU itself, which under an emulator is not the one that the system describes."""
    with suppress(OSError, AttributeError), open("/proc/cpuinfo", "rb") as file:
        lines = _IDENTITY.findall(file.read(8192).partition(b"\n\n")[0])
        asked = np._core._multiarray_umath.__cpu_features__  # type: ignore[attr-defined]
        if any(line.startswith(b"flags") for line in lines):
            return _digest(repr((lines, asked, llvmlite.__file__, llvmlite.__version__)))
    return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _record(identity: str, described: Host) -> bytes:
    text = " ".join(described)
    return f"{text} {_digest(identity + text)}".encode()


@cache
def this_host() -> Host:
    if (identity := _identity()) is None:
        return ask_llvm()
    path = cache_root() / f"cpu-{identity}"
    with suppress(OSError, ValueError, TypeError):
        content = path.read_bytes()
        kept = Host(*content.decode().split(" ")[:3])
        if content == _record(identity, kept):
            return kept
    described = ask_llvm()
    with suppress(OSError):
        write_whole(path, _record(identity, described))
    return described
