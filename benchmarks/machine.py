"""The conditions of a run."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

_THREAD_VARIABLES = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"
_FEATURES = {"avx2": "AVX2", "fma": "FMA", "avx512f": "AVX-512", "gfni": "GFNI", "asimd": "NEON"}


def use_best_blas_kernel() -> None:
    """Call before NumPy is imported. These variables tie OpenBLAS to an older CPU's kernel, which would flatter us."""
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)


def use_one_thread() -> None:
    """Call before NumPy is imported."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def describe_cpu() -> str:
    from llvmlite.binding import get_host_cpu_name

    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    facts = {name.strip(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    flags = facts.get("flags", facts.get("Features", "")).split()
    traits = ", ".join([get_host_cpu_name(), *(name for flag, name in _FEATURES.items() if flag in flags)])
    return f"{facts.get('model name', platform.machine())} ({traits}), {os.cpu_count()} cores"


def describe_machine() -> str:
    import numpy  # noqa: F401 (threadpoolctl sees only a BLAS that is loaded)
    from threadpoolctl import threadpool_info

    blas = "; ".join(
        f"{pool['internal_api']} {pool['version']}, kernel {pool.get('architecture')}, threads: {pool['num_threads']}"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    )
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "python-flint"))
    return (
        f"- CPU: {describe_cpu()}.\n"
        f"- Load average as the run began: {os.getloadavg()[0]:.1f}.\n"
        f"- BLAS: {blas or 'not identified'}.\n"
        f"- Python {platform.python_version()} on {platform.system()}, {packages}."
    )
