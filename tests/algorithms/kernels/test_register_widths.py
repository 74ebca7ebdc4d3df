"""Kernels that work a register at a time, with the registers of other CPUs. The width is fixed at import."""

import os
import subprocess
import sys

import pytest

from planecode.algorithms.kernels.binary.byte_paths import register_bytes

SCRIPT = """
import sys
from planecode.algorithms.kernels.binary import byte_paths

width, features = int(sys.argv[1]), byte_paths.cpu_features()
byte_paths.register_bytes = lambda: width  # a wider one is made of several of this CPU's
byte_paths.cpu_features = lambda: features - {16: {"avx2", "avx512bw"}, 32: {"avx512bw"}, 64: set()}[width]

import numpy as np
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES
from tests.algorithms.kernels.test_rearrange import test_transposition_at_every_kind_of_edge as check_transposition
from tests.algorithms.completions.test_programs import BEST, test_every_step_on_every_path as check_steps

assert REGISTER_BYTES == width
check_transposition(np.dtype(np.uint8))
check_transposition(np.dtype(np.uint16))
check_steps(BEST, 256)
"""


@pytest.mark.parametrize("width", [width for width in (32, 64) if width != register_bytes()])
def test_another_width(width, tmp_path):
    environment = os.environ | {"PLANECODE_KERNEL_CACHE": str(tmp_path)}  # the cache does not know of the patches
    subprocess.run([sys.executable, "-c", SCRIPT, str(width)], env=environment, check=True)
