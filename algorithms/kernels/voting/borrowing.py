"""Helpers that only borrow their arrays. Counting references in short calls would cost more than their arithmetic."""

import numba

from planecode.algorithms.kernels.jit import Kernel

_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def borrowing(function: Kernel) -> Kernel:
    return numba.njit(**_OPTIONS)(function)


def borrowing_inlined(function: Kernel) -> Kernel:
    return numba.njit(**_OPTIONS, forceinline=True)(function)
