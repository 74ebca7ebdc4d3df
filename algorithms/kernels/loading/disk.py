"""The kernel cache: one file for each kernel and signature, whole or absent, so that processes need no lock.

A file is a checksum and then object code. The checksum covers the file's place too, so code that was compiled for
another CPU or from other sources fails it, wherever it is copied.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from planecode.algorithms.kernels.loading.cpu import target
from planecode.algorithms.kernels.loading.fingerprint import target_fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_directory() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    root = Path(os.environ.get("PLANECODE_KERNEL_CACHE") or user_cache / "planecode")
    return root / f"kernels-{target_fingerprint(target())}"


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(f"{target_fingerprint(target())}/{name}\0".encode() + code).digest()


def read(name: str) -> bytes | None:
    """None if the file is missing, unreadable, damaged or foreign."""
    try:
        content = (cache_directory() / name).read_bytes()
    except OSError:
        return None
    code = content[_CHECKSUM_BYTES:]
    return code if content[:_CHECKSUM_BYTES] == _checksum(name, code) else None


def write(name: str, code: bytes) -> None:
    """Raises OSError, and leaves nothing behind, if the disk is full or read-only."""
    directory = cache_directory()
    directory.mkdir(parents=True, exist_ok=True)
    partial = directory / f"{os.urandom(8).hex()}.partial"
    try:
        partial.write_bytes(_checksum(name, code) + code)
        partial.replace(directory / name)
    finally:
        with suppress(OSError):
            partial.unlink()
