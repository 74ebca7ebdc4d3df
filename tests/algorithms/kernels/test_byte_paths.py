"""The instructions of narrower CPUs than this one: run where they can be, and compiled for ARM64."""

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest
from llvmlite import ir

from planecode.algorithms.kernels.binary import byte_paths
from planecode.algorithms.kernels.binary.symbols import factor, load, store, times
from planecode.algorithms.kernels.vector import pointer
from tests.algorithms.fields.reference import AES, on_path


@pytest.mark.parametrize(
    ("features", "paths"),
    [
        ({"gfni", "avx2", "ssse3", "sse2"}, ["gfni", "shuffle", "portable"]),
        ({"gfni", "ssse3", "sse2"}, ["gfni", "shuffle", "portable"]),
        ({"avx2", "ssse3", "sse2"}, ["shuffle", "portable"]),
        ({"ssse3", "sse2"}, ["shuffle", "portable"]),
        (set(), ["portable"]),
    ],
)
def test_every_product_in_narrower_registers(monkeypatch, features, paths):
    if not features <= byte_paths.cpu_features():
        pytest.skip("this CPU lacks those features")
    monkeypatch.setattr(byte_paths, "cpu_features", lambda: features)
    assert byte_paths.available_paths() == paths

    @numba.njit
    def all_products(matrices, elements, out):
        for i in range(out.size // 64):
            symbols = load(pointer(elements), i % 4 * 64)
            store(pointer(out), i * 64, times(factor(pointer(matrices), i // 4, pointer(out)), symbols))

    field, elements, out = on_path(AES, paths[0]), np.arange(256, dtype=np.uint8), np.empty((256, 256), np.uint8)
    all_products(field.matrices, elements, out)
    assert np.array_equal(out, field.mul(elements[:, None], elements))


def test_the_shuffle_path_compiles_for_arm64(monkeypatch):
    monkeypatch.setattr(byte_paths, "cpu_features", lambda: {"neon"})
    module, vector = ir.Module(), byte_paths.BYTES
    function = ir.Function(module, ir.FunctionType(vector, [vector] * 3), "product")
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(byte_paths.apply_matrix(builder, list(function.args[:2]), function.args[2]))
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple("aarch64-linux-gnu").create_target_machine(features="+neon")
    assert machine.emit_assembly(llvm.parse_assembly(str(module))).count("tbl") == 8
