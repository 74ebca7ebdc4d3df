"""Stand-ins for Numba's objects. Each imports Numba and makes the real thing only when a kernel is compiled."""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any


class Deferred:
    """A module or a class that is made on first use."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    @cached_property
    def real(self) -> Any:
        return self._make()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # tools that inspect a module ask for these
            raise AttributeError(name)
        return getattr(self.real, name)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.real(*arguments, **keywords)

    def __instancecheck__(self, value: Any) -> bool:
        return isinstance(value, self.real)


types: Any = Deferred(lambda: import_module("numba.core.types"))
cgutils: Any = Deferred(lambda: import_module("numba.core.cgutils"))
extending: Any = Deferred(lambda: import_module("numba.extending"))
_EXTENSIONS: list[Deferred] = []


def extension(define: Callable[[], Any]) -> Any:
    """A function that teaches Numba a type or an operator. It runs before any compiling, and stands for its result."""
    _EXTENSIONS.append(Deferred(define))
    return _EXTENSIONS[-1]


def compiler() -> Any:
    """The module `compiler`, with every extension in place."""
    from planecode.algorithms.kernels.loading import compiler

    for defined in _EXTENSIONS:
        _ = defined.real
    return compiler


class Helper:
    """A function for Numba to compile with these options. Numba asks any unknown object for its `_numba_type_`."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.py_func = function
        self.options = options

    @cached_property
    def dispatcher(self) -> Any:
        return compiler().dispatcher(self.py_func, self.options)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


class Intrinsic:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function

    @cached_property
    def _defined(self) -> Any:
        return extending.intrinsic(self.py_func)

    @cached_property
    def _numba_type_(self) -> Any:
        return compiler().type_of_intrinsic(self._defined)
