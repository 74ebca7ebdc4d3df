"""From a Python function to object code that needs nothing of Numba to run. Only here and in `entry` is it imported.

An edit of either module makes every kernel compile again.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target

from planecode.algorithms.kernels.loading.cpu import target
from planecode.algorithms.kernels.loading.entry import build_entry, numba_type
from planecode.algorithms.kernels.loading.signatures import Signature

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_NUMBA_PREFIXES = ("NRT_", "_NRT_", "numba_", "_numba_", "_ZN")

# The few functions of Numba's runtime that arrays need: to make one, to free it and to reshape it. An array's block
# of memory is a header (the count of references, two unused words, the data's address and size), and then the data.
_RUNTIME = """
declare ptr @malloc(i64)
declare void @free(ptr)

define ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) noinline {
  %step = zext i32 %alignment to i64
  %slack = add i64 %step, 40
  %total = call i64 @llvm.uadd.sat.i64(i64 %size, i64 %slack)
  %block = call ptr @malloc(i64 %total)
  %failed = icmp eq ptr %block, null
  br i1 %failed, label %done, label %fill
fill:
  %last = getelementptr i8, ptr %block, i64 %slack
  %mask = sub i64 0, %step
  %data = call ptr @llvm.ptrmask.p0.i64(ptr %last, i64 %mask)
  %counted = insertvalue {i64, ptr, ptr, ptr, i64} {i64 1, ptr null, ptr null, ptr null, i64 0}, ptr %data, 3
  %header = insertvalue {i64, ptr, ptr, ptr, i64} %counted, i64 %size, 4
  store {i64, ptr, ptr, ptr, i64} %header, ptr %block
  br label %done
done:
  ret ptr %block
}

define void @NRT_MemInfo_call_dtor(ptr %block) noinline {
  call void @free(ptr %block)
  ret void
}

define ptr @NRT_MemInfo_alloc(i64 %size) {
  %block = call ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 16)
  ret ptr %block
}

define ptr @NRT_Allocate(i64 %size) {
  %memory = call ptr @malloc(i64 %size)
  ret ptr %memory
}

define void @NRT_Free(ptr %memory) {
  call void @free(ptr %memory)
  ret void
}

; The strides of the new shape, if the array is contiguous in C's order. Otherwise it gives 0.
define i32 @numba_attempt_nocopy_reshape(i64 %axes, ptr %shape, ptr %strides,
                                         i64 %new_axes, ptr %new_shape, ptr %new_strides, i64 %item, i32 %order) {
start:
  br label %old
old:
  %i = phi i64 [%axes, %start], [%axis, %check]
  %expected = phi i64 [%item, %start], [%wider, %check]
  %checked = icmp eq i64 %i, 0
  br i1 %checked, label %new, label %check
check:
  %axis = sub i64 %i, 1
  %length_at = getelementptr i64, ptr %shape, i64 %axis
  %length = load i64, ptr %length_at
  %stride_at = getelementptr i64, ptr %strides, i64 %axis
  %stride = load i64, ptr %stride_at
  %wider = mul i64 %expected, %length
  %matches = icmp eq i64 %stride, %expected
  %is_short = icmp slt i64 %length, 2
  %is_empty = icmp eq i64 %expected, 0
  %is_free = or i1 %is_short, %is_empty
  %fits = or i1 %matches, %is_free
  br i1 %fits, label %old, label %refuse
new:
  %j = phi i64 [%new_axes, %old], [%new_axis, %fill]
  %step = phi i64 [%item, %old], [%next_step, %fill]
  %filled = icmp eq i64 %j, 0
  br i1 %filled, label %accept, label %fill
fill:
  %new_axis = sub i64 %j, 1
  %step_at = getelementptr i64, ptr %new_strides, i64 %new_axis
  store i64 %step, ptr %step_at
  %new_length_at = getelementptr i64, ptr %new_shape, i64 %new_axis
  %new_length = load i64, ptr %new_length_at
  %next_step = mul i64 %step, %new_length
  br label %new
accept:
  ret i32 1
refuse:
  ret i32 0
}
"""


class _Library(JITCodeLibrary):
    """Optimised IR. Numba's own would also make machine code of every helper, which nobody calls."""

    def _finalize_specific(self) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Codegen(JITCPUCodegen):
    """It compiles for our target, whatever else Numba does in this process, and runs nothing."""

    _library_class = _Library

    def _get_host_cpu_name(self) -> str:
        return target().name

    def _get_host_cpu_features(self) -> str:
        return target().features

    def _add_module(self, module: Any) -> None:
        pass

    def set_env(self, name: str, environment: Any) -> None:
        pass


@cache
def _codegen() -> Any:
    return _Codegen("planecode")


class _Pipeline(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _codegen().create_library(function.__qualname__)
        return super().compile_extra(function)


def dispatcher(function: Callable[..., Any], options: dict[str, bool]) -> Any:
    return CPUDispatcher(function, targetoptions=_OPTIONS | options, pipeline_class=_Pipeline)


def type_of_intrinsic(intrinsic: Any) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(intrinsic)


def _parse(text: str) -> Any:
    module = llvm.parse_assembly(text)
    module.triple = llvm.get_process_triple()
    module.data_layout = _codegen()._data_layout
    module.verify()
    return module


def _keep_only(module: Any, symbol: str) -> None:
    """Hide every other definition, so that kernels in one process never clash, and drop what is then unused."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol and not value.name.startswith("llvm."):
            value.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.add_strip_dead_prototype_pass()
    passes.run(module, _codegen()._pass_builder())


def _check_independence(module: Any, name: str) -> None:
    """LLVM ends the process if it loads code with a symbol that it cannot find."""
    values = (*module.functions, *module.global_variables)
    if any(value.name.startswith("numba.dynamic.globals") for value in values):
        raise TypeError(f"{name} holds an address of this process, so it cannot be cached")
    if needed := [value.name for value in values if value.is_declaration and value.name.startswith(_NUMBA_PREFIXES)]:
        raise TypeError(f"{name} needs Numba's runtime for {', '.join(needed)}; a kernel uses no list, dict or np.sort")


@global_compiler_lock
def object_code(function: Callable[..., Any], signature: Signature, symbol: str, holds_gil: bool) -> bytes:
    """Its one public symbol is the entry."""
    arguments = tuple(map(numba_type, signature.arguments))
    compiled = dispatcher(function, {})._compiler.compile(arguments, numba_type(signature.result))
    module = _parse(str(build_entry(compiled, signature, symbol, holds_gil)))
    tuning = _codegen()._pass_builder(opt=1, loop_vectorize=False, slp_vectorize=False)
    tuning.getModulePassManager().run(module, tuning)
    module.link_in(compiled.library._get_module_for_linking(), preserve=True)
    module.link_in(_parse(_RUNTIME))
    _keep_only(module, symbol)
    _check_independence(module, function.__qualname__)
    return _codegen()._tm.emit_object(module)
