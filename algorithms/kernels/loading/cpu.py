"""The instructions that kernels may use."""

from numba.core.registry import cpu_target


def cpu_features() -> set[str]:
    """What Numba compiles for: the host's features, unless NUMBA_CPU_FEATURES says otherwise."""
    triple, _, features = cpu_target.target_context.codegen().magic_tuple()
    always = {"neon"} if triple.startswith(("aarch64", "arm64")) else set()
    return always | {feature[1:] for feature in features.split(",") if feature.startswith("+")}
