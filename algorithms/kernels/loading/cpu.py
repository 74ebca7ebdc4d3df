"""The CPU that kernels are compiled for."""

import os
from functools import cache
from typing import NamedTuple

from planecode.algorithms.kernels.loading import disk
from planecode.algorithms.kernels.loading.host import this_host


class Target(NamedTuple):
    """A CPU, as LLVM names it and lists its features: "+avx2,-gfni"."""

    name: str
    features: str

    def enabled(self) -> frozenset[str]:
        always = {"neon"} if this_host().triple.startswith(("aarch64", "arm64")) else set()
        return frozenset(always | {feature[1:] for feature in self.features.split(",") if feature.startswith("+")})


def host() -> Target:
    return Target(this_host().name, this_host().features)


_AVX2 = "sse2 sse3 ssse3 sse4.1 sse4.2 popcnt pclmul avx avx2 fma f16c bmi bmi2 lzcnt movbe"
_AVX512 = "gfni vpclmulqdq avx512f avx512bw avx512cd avx512dq avx512vl avx512vbmi avx512ifma avx512vpopcntdq"
_chosen: list[Target] = []


def portable_targets() -> list[Target]:
    """The common kinds of CPU of this architecture, best first. AVX-512 is that of Ice Lake and Zen 4, with GFNI."""
    if not this_host().triple.startswith("x86_64"):
        return [Target("generic", "")]
    kinds = {"x86-64-v4": f"{_AVX2} {_AVX512}", "x86-64-v3": _AVX2}
    return [Target(name, ",".join(f"+{feature}" for feature in features.split())) for name, features in kinds.items()]


def asked_for() -> Target | None:
    """What NUMBA_CPU_NAME and NUMBA_CPU_FEATURES say."""
    if not {"NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"} & os.environ.keys():
        return None
    name = os.environ.get("NUMBA_CPU_NAME", host().name)
    return Target(name, os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else host().features))


def choose(wanted: Target) -> None:
    """Compile for this CPU. Modules of kernels look at the target as they are imported, so call this before."""
    assert not _chosen, "the target has already been chosen"
    _chosen.append(wanted)


def _best_at_hand() -> Target:
    """The host. But if nothing has been compiled for it yet, kernels for a portable target are better than a wait."""
    runnable = [portable for portable in portable_targets() if portable.enabled() <= host().enabled()]
    return next((choice for choice in (host(), *runnable) if disk.has_kernels_for(choice)), host())


def target() -> Target:
    if not _chosen:
        _chosen.append(asked_for() or _best_at_hand())
    return _chosen[0]


@cache
def cpu_features() -> frozenset[str]:
    """The instructions that kernels may use."""
    return target().enabled()
