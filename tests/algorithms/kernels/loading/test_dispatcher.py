"""A kernel is compiled by its first call, for a declared signature and no other."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba.core import event

from planecode.algorithms.kernels import jit
from planecode.algorithms.kernels.jit import int64, kernel, reads, uint8, uint16, uint64
from planecode.algorithms.kernels.loading import elf

SIGNATURES = [uint64(reads(symbol), uint64) for symbol in (uint8, uint16)]
BYTES = np.array([3, 4], np.uint8)


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("PLANECODE_KERNEL_CACHE", str(tmp_path))
    monkeypatch.setattr(jit, "USABLE_KERNELS", [])


def first_plus(symbols, addend):
    return symbols[0] + addend


def test_threads_that_arrive_together_compile_only_the_signature_they_need():
    declared = kernel(*SIGNATURES)(first_plus)
    assert declared.loaded == []
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(declared, [BYTES] * 8, range(8))) == list(range(3, 11))
    assert declared.loaded == SIGNATURES[:1]
    assert declared(np.array([300], np.uint16), 1) == 301


def test_only_the_first_call_with_some_types_passes_through_python(monkeypatch):
    declared, received = kernel(*SIGNATURES)(first_plus), np.frombuffer(b"\3\4", np.uint8)
    calls = [(array, addend) for array in (BYTES, received) for addend in (2**63, 1, np.uint64(5), np.int32(6))]
    expected = [3 + int(addend) for _, addend in calls]
    assert [declared(*call) for call in calls] == expected
    monkeypatch.setattr(declared, "load", None)
    assert [declared(*call) for call in calls] == expected
    assert len(declared.loaded) == 1


@pytest.mark.parametrize("symbols", [BYTES.astype(np.int64), BYTES[None], np.zeros(4, np.uint8)[::2], "34", object()])
def test_other_types_are_refused(symbols):
    declared = kernel(*SIGNATURES)(first_plus)
    with pytest.raises(TypeError, match=r"No matching definition of test_dispatcher\.first_plus"):
        declared(symbols, 1)
    assert declared.loaded == []


def test_a_kernel_calls_another_that_came_from_the_disk():
    kernel(*SIGNATURES)(first_plus)(BYTES, 1)
    inner = kernel(*SIGNATURES)(first_plus)
    assert kernel(SIGNATURES[0])(lambda symbols, addend: inner(symbols, 1) * addend)(BYTES, 5) == 20


def test_closures_are_told_apart_by_what_they_captured():
    def times(factor):
        scaled = jit.inlined(lambda x: x * factor)
        return kernel(int64(int64))(lambda x: scaled(x) + 1)

    assert [times(factor)(10) for factor in (2, 3)] == [21, 31]
    with event.install_recorder("numba:run_pass") as compiling:
        assert [times(factor)(10) for factor in (3, 2)] == [31, 21]
    assert not compiling.buffer


def test_a_kernel_for_another_cpu_is_not_loaded_ahead():
    kernel(*SIGNATURES, needs={"neon", "avx2"})(first_plus)
    usable = kernel(*SIGNATURES)(first_plus)
    assert [usable] == jit.USABLE_KERNELS


def test_bound_arguments_choose_the_signature_and_misfits_go_the_other_way():
    declared = kernel(*SIGNATURES)(first_plus)
    bound = declared.bind(BYTES, otherwise=lambda *rest: ("slow", rest))
    assert declared.loaded == SIGNATURES[:1]
    assert [bound(5), bound("5"), bound(5, 6)] == [8, ("slow", ("5",)), ("slow", (5, 6))]
    with pytest.raises(TypeError, match="No matching definition"):
        declared.bind(BYTES)("5")
    with pytest.raises(TypeError, match="1-D array of int64"):
        declared.bind(BYTES.astype(np.int64))


def test_a_kernel_that_needs_numba_to_run_is_refused():
    with pytest.raises(TypeError, match="needs Numba's runtime"):
        kernel(int64(int64))(lambda count: len([i for i in range(count) if i % 3]))(5)


def test_llvm_loads_what_the_simple_loader_does_not(monkeypatch):
    """As it does every kernel on any system but x86-64 Linux."""
    squares = np.arange(300) ** 2
    monkeypatch.setattr(elf, "_WHOLE_ADDRESS", None)
    declared = kernel(int64(reads(uint8), int64))(lambda symbols, size: squares[symbols[0]] + len(np.empty(size)))
    assert declared(BYTES, 2) == 11
    assert elf.load(declared.cached(declared.declared[0]), "", lambda symbol: 1) is None
    with pytest.raises(ValueError, match="negative"):
        declared(BYTES, -1)
