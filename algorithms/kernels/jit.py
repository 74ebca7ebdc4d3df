"""How kernels are declared. Each is read from the disk, or compiled, when it is first called.

Numba is only the compiler, and is slow to import. So a module of kernels takes Numba's names from here, and they stand
in for it until something is compiled. Signatures are written with `int64`, `Tuple` and the like. `types` and `cgutils`
are Numba's own modules, for use inside an `intrinsic` or an `extension`.
"""

from collections.abc import Callable, Set
from typing import Any

from planecode.algorithms.kernels.loading.cpu import cpu_features
from planecode.algorithms.kernels.loading.deferred import Helper, Intrinsic, cgutils, extending, extension, types
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel
from planecode.algorithms.kernels.loading.signatures import (
    Signature,
    Tuple,
    UniTuple,
    boolean,
    float32,
    float64,
    int8,
    int16,
    int32,
    int64,
    reads,
    reads_buffer,
    reads_buffers,
    uint8,
    uint16,
    uint32,
    uint64,
    void,
    writes,
    writes_buffer,
    writes_buffers,
)

__all__ = [
    "Kernel",
    "LazyKernel",
    "Tuple",
    "UniTuple",
    "boolean",
    "borrowing",
    "borrowing_inlined",
    "cgutils",
    "extending",
    "extension",
    "float32",
    "float64",
    "helper",
    "inlined",
    "int8",
    "int16",
    "int32",
    "int64",
    "intrinsic",
    "kernel",
    "reads",
    "reads_buffer",
    "reads_buffers",
    "types",
    "uint8",
    "uint16",
    "uint32",
    "uint64",
    "void",
    "writes",
    "writes_buffer",
    "writes_buffers",
]

Function = Callable[..., Any]
Kernel = Function
USABLE_KERNELS: list[LazyKernel] = []  # those declared so far that this CPU can run


def kernel(
    *signatures: Signature, needs: Set[str] = frozenset(), holds_gil: bool = False
) -> Callable[[Function], LazyKernel]:
    """A function that Python calls, with arguments of these types only. It releases the GIL unless it `holds_gil`.

    It is compiled ahead if importing its module declares it, and the CPU has the features that it `needs`.
    """

    def declare(function: Function) -> LazyKernel:
        declared = LazyKernel(function, signatures, holds_gil)
        if needs <= cpu_features():
            USABLE_KERNELS.append(declared)
        return declared

    return declare


def helper(function: Function) -> Any:
    """A function that only kernels call. It is compiled and cached as part of them."""
    return Helper(function)


def inlined(function: Function) -> Any:
    """A helper that LLVM must inline, as everything in an inner loop has to be."""
    return Helper(function, forceinline=True)


def borrowing(function: Function) -> Any:
    """A helper that makes no array, and so counts no references. In a short call they cost more than the arithmetic."""
    return Helper(function, _nrt=False)


def borrowing_inlined(function: Function) -> Any:
    return Helper(function, _nrt=False, forceinline=True)


def intrinsic(function: Function) -> Any:
    """Numba's `intrinsic`: a function of its arguments' types, which gives a signature and a way to emit LLVM's IR."""
    return Intrinsic(function)
