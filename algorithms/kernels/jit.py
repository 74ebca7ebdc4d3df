"""How kernels are declared. Each is compiled, or read from the disk, when it is first called."""

from collections.abc import Callable, Set
from typing import Any

import numba
from numba import types

from planecode.algorithms.kernels.loading.cpu import cpu_features
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel

Kernel = Callable[..., Any]
USABLE_KERNELS: list[LazyKernel] = []  # those declared so far that this CPU can run


def reads(element: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """The type of an array that a kernel only reads, so that a view of received bytes is accepted too."""
    return types.Array(element, dimensions, layout, readonly=True)


def writes(element: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """The type of an array that a kernel fills."""
    return types.Array(element, dimensions, layout)


def kernel(*signatures: Any, needs: Set[str] = frozenset()) -> Callable[[Kernel], Kernel]:
    """An entry point that releases the GIL, and takes only these argument types.

    The service loads it ahead if importing its module declares it, and the CPU has the features that it `needs`.
    """

    def declare(function: Kernel) -> Kernel:
        declared = LazyKernel(function, signatures, {"nogil": True, "error_model": "numpy"})
        if needs <= cpu_features():
            USABLE_KERNELS.append(declared)
        return declared

    return declare


def helper(function: Kernel) -> Kernel:
    """A function that only kernels call. It is compiled and cached as part of them."""
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def inlined(function: Kernel) -> Kernel:
    """A helper that LLVM must inline, as everything in an inner loop has to be."""
    return numba.njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
