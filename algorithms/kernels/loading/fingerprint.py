"""What a kernel's machine code depends on. Numba's own cache misses a change in an imported module."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import llvmlite
import numpy as np

from planecode.algorithms.kernels.loading.host import this_host

# Parsing the sources would take longer than loading a kernel.
_IMPORT = re.compile(r"^[ \t]*(?:from +(\S+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO", "DEBUG_NRT")
_KERNELS = str(__package__).rpartition(".")[0] + "."
_CODE_GENERATORS = ("compiler.py", "entry.py")


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def _tools() -> str:
    """Numba's version is read from its file, since importing Numba, or even importlib.metadata, is slow."""
    numba = find_spec("numba")
    assert numba and numba.origin, "Numba is not installed"
    files = [Path(numba.origin).with_name("_version.py"), *map(Path(__file__).with_name, _CODE_GENERATORS)]
    python = sys.implementation.cache_tag, object.__basicsize__
    numpy_layout = np.__version__.partition(".")[0]
    settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
    sources = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    return digest(this_host().triple, python, numpy_layout, llvmlite.__version__, settings, sources)


@cache
def target_fingerprint(target: tuple[str, str]) -> str:
    """A CPU's name and features, and the tools that compile for it."""
    return digest(*target, _tools())


@cache
def _source(module: str) -> str:
    with open(str(sys.modules[module].__file__), encoding="utf-8") as file:
        return file.read()


@cache
def read_sources(module: str) -> None:
    """Keep the text of this module, and of the modules of kernels so far, as it is now. Hashing it can wait."""
    for name in [module, *(name for name in list(sys.modules) if name.startswith(_KERNELS))]:
        if not name.startswith(str(__package__)):
            _source(name)


def _imported_names(module: str) -> Iterator[str]:
    for origin, names in _IMPORT.findall(_source(module)):
        prefix = resolve_name(origin, sys.modules[module].__package__) + "." if origin else ""
        yield prefix[:-1]
        yield from (prefix + name for name in re.findall(r"[\w.]+", names))


@cache
def _own_imports(module: str) -> set[str]:
    """The modules of the same distribution that this one imports, less the loader, which `_tools` covers."""
    top = module.partition(".")[0]
    return {
        name
        for name in _imported_names(module)
        if name.partition(".")[0] == top
        and not name.startswith(str(__package__))
        and getattr(sys.modules.get(name), "__file__", None)
    }


@cache
def _module_fingerprint(module: str) -> str:
    reached, pending = set(), {module}
    while pending:
        reached |= pending
        pending = set().union(*map(_own_imports, pending)) - reached
    return digest([(name, _source(name)) for name in sorted(reached)])


def _describe_constant(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if " at 0x" in repr(value):
        raise TypeError(f"a kernel cannot capture {value!r}, which differs from one process to the next")
    return repr(value)


def fingerprint(value: Any) -> str:
    """Of a function: the sources that its module imports, transitively, and the values that it has captured."""
    if isinstance(value, tuple | list):
        return digest(*map(fingerprint, value))
    if isinstance(value, dict):
        return fingerprint(tuple(value.items()))
    function = getattr(value, "py_func", value)  # a kernel, a helper or an intrinsic
    if not isinstance(function, FunctionType):
        return digest(_describe_constant(value))
    captured = [fingerprint(cell.cell_contents) for cell in function.__closure__ or ()]
    place = function.__qualname__, function.__code__.co_firstlineno
    return digest(_module_fingerprint(function.__module__), place, captured, fingerprint(function.__defaults__))
