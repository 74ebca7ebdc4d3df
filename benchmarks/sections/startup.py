"""From a new process to a first codeword, with and without compiled kernels on disk."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, mebibytes, time_row
from benchmarks.timing import timed
from planecode import Client
from tests.processes import PLANECODE, Service

_QR = "reed-solomon:field=256,length=26,dimension=16,first_root=0,systematic"
_MESSAGE = "32,91,11,120,209,114,220,77,67,64,236,17,236,17,236,17"
_DAMAGED = "0,0,0,0,0,114,220,77,67,64,236,17,236,17,236,17,196,35,39,119,235,215,231,226,93,23"
_SHARDS = """
import planecode
code = planecode.Encoder("reed-solomon", field=256, length=14, dimension=10, systematic=True)
code.encode_shards([bytes([shard]) * 4096 for shard in range(10)])
"""
_REPORT_MEMORY = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"
_NUMPY = [sys.executable, "-c", "import numpy"]
_ENCODE = [*PLANECODE, "encode", _QR, _MESSAGE]
_DECODE = [*PLANECODE, "decode", _QR, _DAMAGED]
_AGAINST = "`import numpy`"
_REPEATS = 7
_MOST_BYTES = 90e6


def _run(command: list[str], **variables: str) -> str:
    environment = os.environ | variables | {"PLANECODE_ENCODER_CACHE": os.devnull}  # so that each run precomputes
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installation has its bytecode
    return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout


def _seconds(command: list[str], **variables: str) -> float:
    return timed(lambda: _run(command, **variables), time.perf_counter)[1]


def _memory_rows() -> Iterator[Row]:
    """The peak that the system reports for a child would include this process's."""
    if Path("/proc/self/status").exists():
        ours, theirs = (
            1024 * int(re.findall(r"VmHWM:\s*(\d+)", _run([python, flag, f"{_REPORT_MEMORY}; {program}", *rest]))[0])
            for python, flag, program, *rest in (_DECODE, _NUMPY)
        )
        figures = mebibytes(ours), _AGAINST, mebibytes(theirs), ours / theirs
        yield Row("`planecode decode`, peak memory", *figures, "memory", at_most=round(_MOST_BYTES / theirs, 2))


def _first_service(directory: Path) -> tuple[float, float]:
    """The seconds until it is ready, and until it has given a codeword."""
    service = Service(directory, kernel_cache=directory / "kernels")
    started = time.perf_counter()
    with service, Client(service.url) as client:
        ready = time.perf_counter() - started
        client.encoder(client.submit("reed-muller", field=257, degree=1)["id"], timeout=600).encode([1, 2, 3])
        return ready, time.perf_counter() - started


def startup(small: bool) -> Iterator[Row]:
    commands = _NUMPY, _ENCODE, _DECODE, [sys.executable, "-c", _SHARDS]
    rounds = [[_seconds(command) for command in commands] for _ in range(2 if small else _REPEATS)]
    numpy, encode, decode, shards = map(min, zip(*rounds, strict=True))
    yield time_row("`planecode encode`", encode, _AGAINST, numpy, at_most=3)
    yield time_row("`planecode decode`", decode, _AGAINST, numpy, at_most=3)
    yield from _memory_rows()
    yield time_row("a script that encodes 10 + 4 shards", shards, _AGAINST, numpy, at_most=2.5)
    if small:
        return
    with tempfile.TemporaryDirectory() as empty:
        for name, command in (("`planecode encode`, empty cache", _ENCODE), ("then `planecode decode`", _DECODE)):
            yield time_row(name, _seconds(command, PLANECODE_KERNEL_CACHE=empty), _AGAINST, numpy, at_most=20)
    with tempfile.TemporaryDirectory() as empty:
        ready, used = _first_service(Path(empty))
    yield time_row("`planecode serve`, empty cache: ready", ready, _AGAINST, numpy, at_most=40)
    yield time_row("then a first code, registered and used", used, _AGAINST, numpy, at_most=150)
