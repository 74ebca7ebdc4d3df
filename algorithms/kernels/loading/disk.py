"""The kernel cache: one file for each kernel and signature, whole or absent, so that processes need no lock."""

import hashlib
import os
import pickle
from contextlib import suppress
from pathlib import Path

from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from planecode.algorithms.kernels.loading.fingerprint import target_fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_directory() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    root = Path(os.environ.get("PLANECODE_KERNEL_CACHE") or user_cache / "planecode")
    return root / f"kernels-{target_fingerprint()}"


def read(name: str) -> CompileResult | None:
    """None if the file is missing, unreadable or damaged."""
    try:
        content = (cache_directory() / name).read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    # Machine code needs Numba's runtime, but not the rest of its compiler, which is slow to import.
    rtsys.initialize(cpu_target.target_context)
    return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))


def write(name: str, compiled: CompileResult) -> None:
    """Raises OSError, and leaves nothing behind, if the disk is full or read-only."""
    payload, directory = dumps(compiled._reduce()), cache_directory()
    directory.mkdir(parents=True, exist_ok=True)
    partial = directory / f"{os.urandom(8).hex()}.partial"
    try:
        partial.write_bytes(hashlib.sha256(payload).digest() + payload)
        partial.replace(directory / name)
    finally:
        with suppress(OSError):
            partial.unlink()
