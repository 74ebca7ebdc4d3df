"""The processes that compile what the kernel cache lacked when `serve` or `worker` started.

No other process compiles: that would hold its GIL, count against a job's memory and distort the times that a job
measures. It asks here, and sleeps until the kernel is there. One compiler serves such calls, and another goes through
all the rest at the lowest priority. Both end when they have nothing to do, which frees Numba's memory.
"""

import fcntl
import logging
import mmap
import os
import select
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from planecode.algorithms.kernels.loading import disk, missing
from planecode.algorithms.kernels.loading.cpu import target
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel
from planecode.algorithms.kernels.loading.signatures import Signature
from planecode.app.runtime import clock
from planecode.app.runtime.logs import log
from planecode.app.runtime.processes import fork
from planecode.app.service.supervisor import Child, Supervisor

_IDLE_SECONDS = 20
_ATTEMPTS = 3  # a compiler may be killed while it works
_SLOT_BYTES = 2 << 20  # several times the largest kernel. Only the pages that are written take memory.
_LENGTH_BYTES = 4


class _Shelf:
    """Memory that all the service's processes share. It holds each kernel as the cache would, should that fail."""

    def __init__(self, files: list[str]) -> None:
        self._starts = {file: index * _SLOT_BYTES for index, file in enumerate(files)}
        self._memory = mmap.mmap(-1, len(files) * _SLOT_BYTES)

    def put(self, file: str, code: bytes) -> None:
        content = disk.sealed(target(), file, code)
        slot = len(content).to_bytes(_LENGTH_BYTES) + content
        if len(slot) <= _SLOT_BYTES:
            self._memory[self._starts[file] : self._starts[file] + len(slot)] = slot

    def get(self, file: str) -> bytes | None:
        """A slot that is being written fails its checksum."""
        start = self._starts[file] + _LENGTH_BYTES
        length = min(int.from_bytes(self._memory[start - _LENGTH_BYTES : start]), _SLOT_BYTES)
        return disk.unsealed(target(), file, self._memory[start : start + length])


class Compilers:
    def __init__(self, lacking: dict[str, tuple[LazyKernel, Signature]], listener: socket.socket | None) -> None:
        self._lacking = lacking
        self._listener = listener
        self._shelf = _Shelf(list(lacking))
        # A call is a file's name, with a socket that the compiler closes when it is done.
        self._calling, self._calls = socket.socketpair(type=socket.SOCK_DGRAM)

    def start(self, supervisor: Supervisor) -> None:
        """Call it before the processes that run kernels are forked."""
        supervisor.start([Child("compilers", self._run)], grace=1)
        missing.ask_elsewhere = self._ask

    def _find(self, file: str) -> bytes | None:
        return self._shelf.get(file) or disk.read(target(), file)

    def _ask(self, file: str) -> bytes | None:
        if file not in self._lacking:
            return None
        for _ in range(_ATTEMPTS):
            if code := self._find(file):
                return code
            with suppress(OSError):
                ours, theirs = socket.socketpair()
                with ours:
                    with theirs:
                        socket.send_fds(self._calling, [file.encode()], [theirs.fileno()])
                    ours.recv(1)
        return self._find(file)

    def _run(self) -> None:
        if self._listener:
            self._listener.close()  # or the port would stay open after the API has stopped
        fork(self._compile_the_rest)
        answering = 0
        clock.resume()
        while True:
            if answering:
                time.sleep(0.1)
            elif select.select([self._calls], [], [], 1)[0]:
                answering = fork(self._answer_calls)
            with suppress(ChildProcessError):
                if os.waitpid(-1, os.WNOHANG)[0] == answering:
                    answering = 0
                    clock.resume()  # in case it was killed at work

    def _answer_calls(self) -> None:
        while select.select([self._calls], [], [], _IDLE_SECONDS)[0]:
            file, descriptors, *_ = socket.recv_fds(self._calls, 1024, 1)
            with socket.socket(fileno=descriptors[0]), clock.paused():
                self._provide(file.decode())

    def _compile_the_rest(self) -> None:
        os.nice(19)
        started = time.monotonic()
        with _taking_turns():
            for file in self._lacking:
                self._provide(file)
        if error := next((kernel.write_error for kernel, _ in self._lacking.values() if kernel.write_error), None):
            warning = "the kernel cache cannot be written, so the next start compiles again"
            log(logging.WARNING, warning, error=str(error))
        log(logging.INFO, "kernels compiled", seconds=round(time.monotonic() - started, 2))

    def _provide(self, file: str) -> None:
        kernel, signature = self._lacking[file]
        if not self._shelf.get(file):
            self._shelf.put(file, kernel.cached(signature) or kernel.compile(signature))


@contextmanager
def _taking_turns() -> Iterator[None]:
    """A second service waits for the first one's cache instead of compiling beside it."""
    directory = disk.cache_directory(target())
    with ExitStack() as held:
        with suppress(OSError):  # where no cache can be made, there is none to wait for
            directory.mkdir(parents=True, exist_ok=True)
            lock = os.open(directory, os.O_RDONLY)
            held.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
