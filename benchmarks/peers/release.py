"""Planecode's first release, timed in turns with this tree. Each has a process of its own.

The release is installed from the repository's history into the user's cache, unless PLANECODE_RELEASE_PYTHON names a
Python that has it.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers.job import NotInstalled
from benchmarks.report import NARROWED
from benchmarks.workloads import Race

RELEASE = "48d675d"
AVX2_ONLY = {
    "NUMBA_CPU_NAME": "x86-64-v3",
    "NUMBA_CPU_FEATURES": "+sse2,+ssse3,+sse4.1,+sse4.2,+avx,+avx2,+fma,+bmi,+bmi2,+pclmul,+popcnt",
}
_TURNS = 6


def _install(directory: Path) -> None:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    shutil.rmtree(directory, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(directory, filter="data")
    subprocess.run([sys.executable, "-m", "venv", directory / ".venv"], check=True)
    pip = [directory / ".venv/bin/python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*map(str, pip), "--constraint", "requirements.lock", "."], cwd=directory, check=True)
    (directory / "installed").touch()


@cache
def release_python() -> str:
    if named := os.environ.get("PLANECODE_RELEASE_PYTHON"):
        return named
    directory = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "planecode" / f"release-{RELEASE}"
    if not (directory / "installed").exists():
        try:
            _install(directory)
        except (OSError, subprocess.CalledProcessError):
            raise NotInstalled(f"export PLANECODE_RELEASE_PYTHON=(a Python with Planecode at {RELEASE})") from None
    return str(directory / ".venv/bin/python")


def can_narrow() -> bool:
    """Whether this CPU runs what is compiled for AVX2."""
    cpuinfo = Path("/proc/cpuinfo")
    return cpuinfo.exists() and "avx2" in cpuinfo.read_text().split()


class TimedEncoder:
    """An `Encoder` of this registration, under this Python. `registration_seconds` may include compiling kernels."""

    def __init__(self, python: str, body: Mapping[str, Any], avx2_only: bool, stack: ExitStack) -> None:
        self.directory, self.files = Path(stack.enter_context(tempfile.TemporaryDirectory())), 0
        command = [python, "-I", str(Path(__file__).with_name("timed_encoder.py"))]
        environment = {**os.environ, **(AVX2_ONLY if avx2_only else {})}
        self.process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)
        )
        self.registration_seconds: float = self.ask("register", dict(body))

    def ask(self, *request: Any) -> Any:
        """Calls a method of `timed_encoder.Session`."""
        assert self.process.stdin and self.process.stdout
        print(json.dumps(request, default=self._written), file=self.process.stdin, flush=True)
        if not (answer := self.process.stdout.readline()):
            raise RuntimeError(f"the timed encoder ended at {request[0]}")
        return json.loads(answer)

    def _written(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype == object:
            return value.tolist()
        self.files += 1
        path = self.directory / f"{self.files}.{'bin' if isinstance(value, bytes) else 'npy'}"
        path.write_bytes(value) if isinstance(value, bytes) else np.save(path, value)
        return {"file": str(path)}


class Rivals:
    """One registration in the release and in this tree."""

    def __init__(self, theirs: TimedEncoder, ours: TimedEncoder, setting: str) -> None:
        self.theirs, self.ours, self.setting = theirs, ours, setting

    def race(self, method: str, argument: Any, budget: float, messages: int = 1) -> Race:
        """Best seconds for each of the `messages` in `encoder.method(argument)`, once the results have proved equal."""
        sides = self.theirs, self.ours
        if len({side.ask("choose", method, argument) for side in sides}) > 1:
            raise ArithmeticError(f"the outputs differ: {method}, against the release")
        turns = [[side.ask("best", budget / _TURNS) for side in sides] for _ in range(_TURNS)]
        theirs, ours = (min(times) / messages for times in zip(*turns, strict=True))
        return Race(theirs, ours, self.setting)


@contextmanager
def against_release(
    body: Mapping[str, Any], avx2_only: bool = False, release_body: Mapping[str, Any] | None = None
) -> Iterator[Rivals]:
    """`release_body` is the same code in the release's terms, where it cannot read `body`. Raises NotInstalled."""
    with ExitStack() as stack:
        theirs = TimedEncoder(release_python(), release_body or body, avx2_only, stack)
        ours = TimedEncoder(sys.executable, body, avx2_only, stack)
        yield Rivals(theirs, ours, f"release {RELEASE}" + NARROWED * avx2_only)
