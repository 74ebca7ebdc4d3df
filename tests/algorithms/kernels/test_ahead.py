"""The service loads ahead every kernel that a request could reach."""

import subprocess
import sys

AFTER_LOADING = """
from planecode.app.service.startup import load_kernels
load_kernels()

import gc, sys
import planecode
from planecode.algorithms.kernels import jit
from planecode.algorithms.kernels.loading import disk

gc.unfreeze()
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
"""


def test_nothing_is_left_to_compile_after_the_services_start():
    process = subprocess.run([sys.executable, "-c", AFTER_LOADING], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
