"""planecode compile."""

from typing import Annotated

from planecode.app.cli.parameters import Option
from planecode.app.cli.terminal import progress_bar
from planecode.app.cli.writing import write_text

Portable = Annotated[
    bool, Option("--portable", help="For the common CPUs instead, as an image needs: AVX2 and AVX-512.")
]


def compile_kernels(portable: Portable = False) -> None:
    """Compile every kernel for this CPU now, on all cores, so that no later call waits.

    It prints the directory that holds them. PLANECODE_KERNEL_CACHE chooses where that is.
    """
    from planecode.algorithms.kernels.ahead import fill_cache
    from planecode.algorithms.kernels.loading import cpu
    from planecode.app.runtime.resources import usable_cores

    for target in cpu.portable_targets() if portable else [cpu.asked_for() or cpu.host()]:
        with progress_bar(f"compiling the kernels for {target.name}", 1) as advance:
            directory = fill_cache(target, usable_cores(), advance)
        write_text(str(directory))
