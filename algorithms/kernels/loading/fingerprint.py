"""What a kernel's machine code depends on. Numba's own cache misses a change in an imported module."""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

# Parsing the sources would take longer than loading a kernel.
_IMPORT = re.compile(r"^[ \t]*(?:from +(\S+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DEBUG_NRT")


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def target_fingerprint() -> str:
    """The CPU, and the tools that compile for it."""
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return digest(cpu_target.target_context.codegen().magic_tuple(), versions, settings)


@cache
def _source(module: str) -> str:
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


def _imported_names(module: str) -> Iterator[str]:
    for origin, names in _IMPORT.findall(_source(module)):
        prefix = resolve_name(origin, sys.modules[module].__package__) + "." if origin else ""
        yield prefix[:-1]
        yield from (prefix + name for name in re.findall(r"[\w.]+", names))


@cache
def _own_imports(module: str) -> set[str]:
    """The modules of the same distribution that this one imports, less the loader, which shapes no code."""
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


def fingerprint(value: Any) -> str:
    """Of a function: the sources that its module imports, transitively, and the values that it has captured."""
    if isinstance(value, tuple):
        return digest(*map(fingerprint, value))
    function = getattr(value, "py_func", None) or getattr(value, "_defn", value)  # a helper, or an intrinsic
    if not isinstance(function, FunctionType):
        return digest(dumps(value))
    captured = [fingerprint(cell.cell_contents) for cell in function.__closure__ or ()]
    place = function.__qualname__, function.__code__.co_firstlineno
    return digest(_module_fingerprint(function.__module__), place, captured, fingerprint(function.__defaults__))
