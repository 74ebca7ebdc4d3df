"""`planecode compile` reaches every kernel that a call could, and after it nothing imports Numba."""

import subprocess
import sys

from tests.processes import filled_kernel_cache

AFTER_LOADING = """
from planecode.algorithms.kernels.ahead import every_kernel
assert all(kernel.load_if_cached(signature) for kernel, signature in every_kernel().values())

import gc, sys
import planecode
from planecode.algorithms.kernels import jit
from planecode.algorithms.kernels.loading import disk

assert "numba" not in sys.modules, "a module of kernels imports Numba: take its names from kernels.jit"
declaring = {kernel.py_func.__module__ for kernel in gc.get_objects() if type(kernel) is jit.LazyKernel}
for name, module in list(sys.modules.items()):
    if name.startswith("planecode.") and vars(module).get("kernel") is jit.kernel and module is not jit:
        assert name in declaring, f"{name} declares no kernel when it is imported"

disk.read = None  # it comes before any compiling
for field in (257, 2**61 - 1, 2**127 - 1, 2**8, 2**16, 3**5):
    points = [[x, y] for x in range(4) for y in range(4)]
    code = planecode.Encoder("points", field=field, points=points, x_degree=2, y_degree=2)
    message = list(range(code.k))
    assert code.recover(code.encode(message)).tolist() == message
for field in (16, 256, 81):
    code = planecode.Encoder("hermitian", field=field, dimension=40)
    assert code.recover(code.encode([1] * 40)).tolist() == [1] * 40
assert "numba" not in sys.modules
"""


def test_nothing_is_left_to_compile():
    filled_kernel_cache()
    process = subprocess.run([sys.executable, "-c", AFTER_LOADING], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
