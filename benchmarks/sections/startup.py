"""From a new interpreter to a first codeword, with and without compiled kernels on disk."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.report import Row, time_row
from benchmarks.timing import timed

_FIRST_CODEWORD = "import planecode; planecode.Encoder('reed-muller', field=257, degree=1).encode([1, 2, 3])"
_REPEATS = 5


def _seconds(program: str, **variables: str) -> float:
    command, environment = [sys.executable, "-c", program], os.environ | variables
    return timed(lambda: subprocess.run(command, env=environment, check=True), time.perf_counter)[1]


def startup(small: bool) -> Iterator[Row]:
    rounds = [(_seconds(_FIRST_CODEWORD), _seconds("import numba")) for _ in range(_REPEATS)]
    warm, numba = map(min, zip(*rounds, strict=True))
    yield time_row("first codeword, warm kernel cache", warm, "`import numba`", numba, at_most=5)
    if not small:
        with tempfile.TemporaryDirectory() as empty:
            cold = _seconds(_FIRST_CODEWORD, PLANECODE_KERNEL_CACHE=empty)
        yield time_row("first codeword, empty kernel cache", cold, "`import numba`", numba)
