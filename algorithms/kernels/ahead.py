"""Every kernel that this CPU can use, for those who must not wait at a first call."""

import importlib
import pkgutil
from pathlib import Path

from planecode.algorithms.kernels.jit import USABLE_KERNELS
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel


def every_kernel() -> list[LazyKernel]:
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        if not module.name.startswith(f"{__package__}.loading."):  # two of those import Numba
            importlib.import_module(module.name)
    return list(USABLE_KERNELS)


def load_every_signature(kernel: LazyKernel) -> None:
    for signature in kernel.declared:
        kernel.load(signature)
