"""A Numba function that reads or compiles each declared signature when a call first needs it."""

import itertools
import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core.bytecode import FunctionIdentity
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher

from planecode.algorithms.kernels.loading import disk
from planecode.algorithms.kernels.loading.fingerprint import digest, fingerprint


@cache
def _announce_compiling() -> None:
    if sys.stderr and sys.stderr.isatty():
        print("Compiling kernels for this CPU. Each is compiled once, when it is first needed.", file=sys.stderr)


class LazyKernel(CPUDispatcher):
    """Numba's C dispatcher serves every call but the first with given argument types, so laziness costs nothing."""

    def __init__(self, function: Callable[..., Any], signatures: tuple[Any, ...], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions={"nopython": True, **options})
        self.declared = signatures
        self.name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self.write_error: OSError | None = None
        self._fingerprint = fingerprint(function)  # now: by the first call, the files may have been replaced
        self._routed: set[tuple[Any, ...]] = set()

    def load(self, signature: Any, before_compiling: Callable[[], None] = _announce_compiling) -> Any:
        """The entry point for a declared signature."""
        with global_compiler_lock:
            if signature.args not in self.overloads:
                file = f"{self.name}-{digest(self._fingerprint, str(signature))}"
                compiled = disk.read(file)
                if compiled is None:
                    before_compiling()
                    compiled = self._compile_into(file, signature)
                else:
                    self.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
                self.add_overload(compiled)
                self._routed.add(signature.args)
            return self.overloads[signature.args].entry_point

    def _compile_into(self, file: str, signature: Any) -> CompileResult:
        # Symbols are told apart by this counter. Two processes must not give different code the same symbol.
        FunctionIdentity._unique_ids = itertools.count(int.from_bytes(os.urandom(7)))
        with self._compiling_counter:
            compiled = self._compiler.compile(signature.args, signature.return_type)
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"{self.name} holds an address of this process, so it cannot be cached")
        try:
            disk.write(file, compiled)
        except OSError as error:
            self.write_error = error
        return compiled

    def _declared_for(self, given: tuple[Any, ...], refusal: type[Exception]) -> Any:
        signature = self.typingctx.resolve_overload(self.py_func, self.declared, given, {}, allow_ambiguous=False)
        if signature is None:
            raise refusal(f"No matching definition of {self.name} for argument type(s) {', '.join(map(str, given))}")
        return signature

    def compile(self, given: tuple[Any, ...]) -> Any:
        """Numba calls this when it compiles a kernel that calls this one."""
        return self.load(self._declared_for(given, TypingError))

    def _compile_for_args(self, *arguments: Any) -> Any:
        """Numba calls this when it meets new argument types. The C dispatcher takes any Python int for an intp."""
        given = tuple(types.intp if type(value) is int else self.typeof_pyval(value) for value in arguments)
        with global_compiler_lock:
            entry_point = self.load(self._declared_for(given, TypeError))
            if given not in self._routed:
                self._insert([argument._code for argument in given], entry_point, False)
                self._routed.add(given)
        return entry_point
