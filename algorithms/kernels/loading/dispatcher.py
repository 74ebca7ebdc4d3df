"""A kernel as Python calls it: it reads or compiles each declared signature when a call first needs it."""

import os
import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NoReturn, Self

import numpy as np

from planecode.algorithms.kernels.loading import disk, linker, missing
from planecode.algorithms.kernels.loading.cpu import target
from planecode.algorithms.kernels.loading.deferred import Helper, compiler
from planecode.algorithms.kernels.loading.fingerprint import digest, fingerprint, read_sources
from planecode.algorithms.kernels.loading.signatures import Signature

Function = Callable[..., Any]
_linking = threading.RLock()
_compiling = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    for _lock in (_linking, _compiling):
        os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def _describe(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_describe, value))})"
    if isinstance(value, np.ndarray):
        strided = "" if value.flags.c_contiguous else "strided "
        return f"{'' if value.flags.writeable else 'read-only '}{strided}{value.ndim}-D array of {value.dtype}"
    return type(value).__name__


class LazyKernel(partial[Any]):
    """The entries of the loaded signatures form a chain: each passes on what it does not accept, and the last one
    passes it to `_first_call`. This is a `partial` of that chain, because a `__call__` in Python would be slower.
    """

    def __new__(cls, *_: Any, **__: Any) -> Self:
        return super().__new__(cls, print)  # `__init__` puts the real function in

    def __init__(self, function: Function, signatures: tuple[Signature, ...], holds_gil: bool) -> None:
        self.py_func = function
        self.declared = signatures
        self.holds_gil = holds_gil
        self.name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self.loaded: list[Signature] = []
        self.write_error: OSError | None = None
        self._as_helper = Helper(function)
        read_sources(function.__module__)  # now: by the first call, the files may have been replaced
        self._route_to(self._first_call)

    def __repr__(self) -> str:
        return f"<kernel {self.name}>"

    def __deepcopy__(self, _: Any) -> Self:
        return self

    @property
    def _numba_type_(self) -> Any:
        """To another kernel, this one is a helper."""
        return self._as_helper._numba_type_

    def bind(self, *leading: Any, otherwise: Function | None = None) -> Function:
        """The fastest way in: a function of the remaining arguments. It loads each signature that begins with these.

        If the remaining arguments fit none of them, `otherwise` is called with those instead.
        """
        signatures = [signature for signature in self.declared if signature.begins_with(leading)]
        if not signatures:
            self._refuse(*leading)
        chain = (lambda *arguments: otherwise(*arguments[len(leading) :])) if otherwise else self._refuse
        for signature in reversed(signatures):
            self.load(signature)
            chain = linker.entry(self._symbol(signature), chain)
        return partial(chain, *leading)

    def load(self, signature: Signature) -> None:
        if self.load_if_cached(signature):
            return
        with _compiling:
            if signature not in self.loaded:
                self._link(signature, missing.ask_elsewhere(self.file(signature)) or self._compile_here(signature))

    def load_if_cached(self, signature: Signature) -> bool:
        if signature not in self.loaded and (code := self.cached(signature)):
            self._link(signature, code)
        return signature in self.loaded

    def cached(self, signature: Signature) -> bytes | None:
        return disk.read(target(), self.file(signature))

    def compile(self, signature: Signature) -> bytes:
        """Object code, which is put into the cache if that can be written."""
        code = compiler().object_code(self.py_func, signature, self._symbol(signature), self.holds_gil)
        try:
            disk.write(target(), self.file(signature), code)
        except OSError as error:
            self.write_error = error
        return code

    def _compile_here(self, signature: Signature) -> bytes:
        with missing.while_compiling(self.name):
            return self.compile(signature)

    def file(self, signature: Signature) -> str:
        return f"{self.name}-{self._key(signature)}"

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self.py_func)

    def _key(self, signature: Signature) -> str:
        return digest(self._fingerprint, signature, self.holds_gil)

    def _symbol(self, signature: Signature) -> str:
        return f"planecode_{self._key(signature)}"

    def _link(self, signature: Signature, code: bytes) -> None:
        with _linking:
            if signature not in self.loaded:
                linker.link(self.name, self._symbol(signature), code)
                self._route_to(linker.entry(self._symbol(signature), self.func))
                self.loaded.append(signature)

    def _route_to(self, function: Function) -> None:
        self.__setstate__((function, (), None, vars(self)))  # type: ignore[attr-defined]

    def _first_call(self, *arguments: Any) -> Any:
        signature = next((signature for signature in self.declared if signature.accepts(arguments)), None)
        if signature is None:
            self._refuse(*arguments)
        self.load(signature)
        return linker.entry(self._symbol(signature), self._refuse)(*arguments)

    def _refuse(self, *arguments: Any) -> NoReturn:
        raise TypeError(f"No matching definition of {self.name} for the arguments {_describe(arguments)}")
