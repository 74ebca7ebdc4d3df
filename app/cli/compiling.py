"""planecode compile."""

from planecode.algorithms.errors import PlanecodeError
from planecode.app.cli.terminal import progress_bar
from planecode.app.cli.writing import write_text


def compile_kernels() -> None:
    """Compile every kernel for this CPU now, so that no later start waits.

    It prints the directory that holds them. PLANECODE_KERNEL_CACHE chooses where that is.
    """
    from planecode.algorithms.kernels.ahead import every_kernel, load_every_signature
    from planecode.algorithms.kernels.loading.disk import cache_directory

    kernels = every_kernel()
    with progress_bar("compiling the kernels", len(kernels)) as advance:
        for done, kernel in enumerate(kernels, 1):
            load_every_signature(kernel)
            if kernel.write_error:
                raise PlanecodeError(
                    f"the kernel cache {cache_directory()} cannot be written: {kernel.write_error.strerror}; "
                    "PLANECODE_KERNEL_CACHE can name another place"
                )
            advance(done)
    write_text(str(cache_directory()))
