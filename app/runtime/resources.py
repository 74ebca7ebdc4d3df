"""The cores that a process may use, the memory that a job may take, and the memory that a process keeps."""

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

_LEAST_BYTES = 2**28  # BLAS and new threads reserve memory that they may never touch, and cannot do without it
_M_TRIM_THRESHOLD = -1  # of glibc's mallopt
_M_MMAP_THRESHOLD = -3
_STATUS = Path("/proc/self/status")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Those that this process may run on, but no more than a container's CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _cpu_quotas())])


def _cpu_quotas() -> Iterator[float]:
    """In cores, for this process's control group and each one above it, since all of them apply."""
    try:
        memberships = re.findall(r"^\d+:([^:]*):/(.*)$", _OWN_CGROUPS.read_text(errors="replace"), re.MULTILINE)
    except OSError:
        return
    for controllers, group in memberships:
        is_version_2 = not controllers
        if not is_version_2 and "cpu" not in controllers.split(","):
            continue
        root = _CGROUP_ROOT if is_version_2 else _CGROUP_ROOT / "cpu"
        files = ["cpu.max"] if is_version_2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        # In a container the root is often the container's own group, and the folders below it are missing.
        for folder in (PurePosixPath(group), *PurePosixPath(group).parents):
            with suppress(OSError, ValueError):  # version 2 writes "max" for no quota, and version 1 writes -1
                quota, period = map(int, " ".join((root / folder / name).read_text() for name in files).split())
                if quota > 0 and period > 0:
                    yield quota / period


@contextmanager
def bounded_memory(more_bytes: int) -> Iterator[None]:
    """Within it, an allocation past this much more than the process now has raises MemoryError. Only on Linux."""
    import resource  # Windows has none, and must still be able to import this module

    held = _STATUS.exists() and re.search(r"VmData:\s*(\d+) kB", _STATUS.read_text())
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if held:
        bound = 1024 * int(held[1]) + max(more_bytes, _LEAST_BYTES)
        ceiling = 2**62 if soft == resource.RLIM_INFINITY else soft
        resource.setrlimit(resource.RLIMIT_DATA, (min(bound, ceiling), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


def keep_freed_memory(block_bytes: int) -> None:
    """Have glibc keep freed blocks of up to this size, so that the next batch's arrays cost no page faults.

    This changes the whole process. So only our own programs call it, and never the library.
    """
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, block_bytes)
            mallopt(_M_TRIM_THRESHOLD, 2 * block_bytes)
