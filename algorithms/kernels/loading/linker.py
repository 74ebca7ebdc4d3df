"""Puts a kernel's object code into this process, and makes its entry a built-in function of Python."""

import builtins
import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import numpy as np

from planecode.algorithms.errors import PlanecodeError
from planecode.algorithms.kernels.loading import elf
from planecode.algorithms.kernels.loading.cpu import cpu_features, host

_METH_FASTCALL = 0x80


class _MethodDefinition(ctypes.Structure):
    """CPython's PyMethodDef."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_FUNCTION_MAKER = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
_new_function = _FUNCTION_MAKER(("PyCFunction_NewEx", ctypes.pythonapi))
_ENTRIES: dict[str, _MethodDefinition] = {}


def _raise_failure(description: bytes) -> NoReturn:
    """Raise what a kernel raised. Numba describes it as a pickle, of which we only read the strings."""
    import pickletools

    strings = [text for _, text, _ in pickletools.genops(description) if isinstance(text, str)]
    module, name, message = (*strings, "", "", "")[:3]
    raise (getattr(builtins, name) if module == "builtins" else RuntimeError)(message)


# The objects that entries refer to, each by the symbol "planecode_" + its name here.
_OBJECTS = {
    "None": None,
    "bytes": bytes,
    "list": list,
    "tuple": tuple,
    "ndarray": np.ndarray,
    "raise_failure": _raise_failure,
}


def _keep_for_ever(value: Any) -> None:
    """A thread may be inside a kernel while the interpreter shuts down and frees what modules hold."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))


@cache
def _address_of(symbol: str) -> int | None:
    if symbol.startswith("planecode_"):
        return id(_OBJECTS[symbol.removeprefix("planecode_")])
    function = getattr(ctypes.pythonapi, symbol, None)  # on Linux, this searches the whole process
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


@cache
def _engine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    for name, value in _OBJECTS.items():
        llvm.add_symbol(f"planecode_{name}", id(value))
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


def _load_by_llvm(code: bytes, symbol: str) -> tuple[int, Any]:
    from llvmlite.binding import ObjectFileRef

    engine = _engine()
    engine.add_object_file(ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine.get_function_address(symbol), engine


@cache
def _check_cpu() -> None:
    if host().features and (missing := cpu_features() - host().enabled()):
        raise PlanecodeError(f"NUMBA_CPU_FEATURES asks for {', '.join(sorted(missing))}, which this CPU lacks")


def link(name: str, symbol: str, code: bytes) -> None:
    """The caller lets one thread in at a time."""
    if symbol not in _ENTRIES:
        _check_cpu()
        address, holder = elf.load(code, symbol, _address_of) or _load_by_llvm(code, symbol)
        _ENTRIES[symbol] = _MethodDefinition(name.encode(), address, _METH_FASTCALL, None)
        _keep_for_ever((_ENTRIES[symbol], holder))


def entry(symbol: str, otherwise: Callable[..., Any]) -> Callable[..., Any]:
    """A linked entry as a function. Arguments that it does not accept, it passes to `otherwise`."""
    return _new_function(ctypes.addressof(_ENTRIES[symbol]), otherwise, None)
