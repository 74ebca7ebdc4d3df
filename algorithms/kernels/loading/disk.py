"""The kernel cache: one file for each kernel and signature, whole or absent, so that processes need no lock.

A file is a checksum and then object code. The checksum covers the file's place too, so code that was compiled for
another CPU or from other sources fails it, wherever it is copied. What the cache lacks is also looked for in the
installation's own `share/planecode`, which an image fills.
"""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

from planecode.algorithms.kernels.loading.fingerprint import target_fingerprint
from planecode.algorithms.kernels.loading.host import cache_root, write_whole

Cpu = tuple[str, str]  # its name and its features
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_directory(cpu: Cpu) -> Path:
    return cache_root() / f"kernels-{target_fingerprint(cpu)}"


def _directories(cpu: Cpu) -> list[Path]:
    cache = cache_directory(cpu)
    return [cache, Path(sys.prefix, "share", "planecode", cache.name)]


def has_kernels_for(cpu: Cpu) -> bool:
    return any(map(os.path.isdir, _directories(cpu)))


def _checksum(cpu: Cpu, name: str, code: bytes) -> bytes:
    return hashlib.sha256(f"{target_fingerprint(cpu)}/{name}\0".encode() + code).digest()


def sealed(cpu: Cpu, name: str, code: bytes) -> bytes:
    return _checksum(cpu, name, code) + code


def unsealed(cpu: Cpu, name: str, content: bytes) -> bytes | None:
    """None if it is damaged or foreign."""
    code = content[_CHECKSUM_BYTES:]
    return code if content[:_CHECKSUM_BYTES] == _checksum(cpu, name, code) else None


def read(cpu: Cpu, name: str) -> bytes | None:
    """None if the file is missing, unreadable, damaged or foreign."""
    for directory in _directories(cpu):
        with suppress(OSError):
            if code := unsealed(cpu, name, (directory / name).read_bytes()):
                return code
    return None


def write(cpu: Cpu, name: str, code: bytes) -> None:
    """Raises OSError, and leaves nothing behind, if the disk is full or read-only."""
    write_whole(cache_directory(cpu) / name, sealed(cpu, name, code))
