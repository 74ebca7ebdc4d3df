"""Numba frees an array after its last use, and the use of a pointer to it does not count."""

import ast
import ctypes
import platform
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

from planecode.algorithms import kernels
from planecode.algorithms.notation.fields import make_field

M_PERTURB = -6


def names_in(nodes):
    return {name.id for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name)}


def made_by(function):
    """The names that it gives to new arrays."""
    for node in ast.walk(function):
        if isinstance(node, ast.Assign):
            (target, *_), value = node.targets, node.value
            several = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            for name, source in zip(target.elts, value.elts, strict=False) if several else [(target, value)]:
                if isinstance(name, ast.Name) and ast.unparse(source).startswith("np."):
                    yield name.id


def dangling(source):
    """Arrays that a function makes and points to outside its loops, and that no loop of it names."""
    for function in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)):
        nodes = list(ast.walk(function))
        pointers = [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "pointer"]
        kept = names_in(node for node in nodes if isinstance(node, ast.For | ast.While))
        yield from (names_in(pointers) & set(made_by(function))) - kept


def test_every_array_outlives_its_pointers():
    faulty = "def f(n):\n a, b = np.zeros(n), 1\n p = pointer(a)\n for i in range(n): p[i] = b"
    assert list(dangling(faulty)) == ["a"]
    files = Path(kernels.__file__).parent.rglob("*.py")
    assert [(file.name, name) for file in files for name in dangling(file.read_text(encoding="utf-8"))] == []


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc, to overwrite what is freed")
def test_a_product_by_tables_reads_no_freed_memory():
    field, rng = make_field(5**4), np.random.default_rng(0)
    a, b = field.random((2100, 3), rng), field.random((3, 65), rng)
    expected = reduce(field.add, field.mul(a.T[:, :, None], b[:, None]))
    ctypes.CDLL(None).mallopt(M_PERTURB, 0xA5)
    try:
        assert np.array_equal(field.matmul(a, b), expected)
    finally:
        ctypes.CDLL(None).mallopt(M_PERTURB, 0)
