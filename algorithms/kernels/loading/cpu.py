"""The CPU that kernels are compiled for."""

import os
from functools import cache
from typing import NamedTuple

import llvmlite.binding as llvm


class Target(NamedTuple):
    """A CPU, as LLVM names it and lists its features: "+avx2,-gfni"."""

    name: str
    features: str

    def enabled(self) -> frozenset[str]:
        always = {"neon"} if llvm.get_process_triple().startswith(("aarch64", "arm64")) else set()
        return frozenset(always | {feature[1:] for feature in self.features.split(",") if feature.startswith("+")})


@cache
def host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return Target(llvm.get_host_cpu_name(), features)


@cache
def target() -> Target:
    """The host, unless NUMBA_CPU_NAME or NUMBA_CPU_FEATURES says otherwise."""
    name = os.environ.get("NUMBA_CPU_NAME", host().name)
    return Target(name, os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else host().features))


@cache
def cpu_features() -> frozenset[str]:
    """The instructions that kernels may use."""
    return target().enabled()
