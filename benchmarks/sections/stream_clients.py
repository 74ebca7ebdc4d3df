"""One long stream through each client, by the wall clock. The client shares the machine with the server."""

import hashlib
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.report import Row, throughput
from benchmarks.servers import EchoServer, running_service
from benchmarks.timing import in_turns
from planecode import Client, Encoder
from planecode.app.library.base import BaseEncoder

_CODE = {"kind": "hermitian", "field": 256, "dimension": 2048}
_LIBRARY, _BARE, _CURL = "the library", "a bare route that moves the same bytes", "curl"


def curl(url: str, file: Path) -> list[str]:
    options = ["--silent", "--fail", "--noproxy", "*", "-H", "Content-Type: application/octet-stream", "-H", "Expect:"]
    return ["curl", *options, "-X", "POST", "-T", str(file), url]


def _discarding(command: list[str]) -> Callable[[], object]:
    return partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True)


def _through(code: BaseEncoder, file: Path, take: Callable[[bytes], object] = len) -> None:
    with file.open("rb") as source:
        deque(map(take, code.encode_bytes(source)), maxlen=0)


def _digest(source: BaseEncoder | list[str], file: Path) -> bytes:
    if isinstance(source, list):
        with subprocess.Popen(source, stdout=subprocess.PIPE) as process:
            return hashlib.file_digest(process.stdout, "sha256").digest()
    _through(source, file, (digest := hashlib.sha256()).update)
    return digest.digest()


def stream_clients(small: bool) -> Iterator[Row]:
    size = 2**24 if small else 2**30
    with (
        tempfile.TemporaryDirectory() as folder,
        EchoServer(Path(folder)) as echo,
        running_service() as service,
        Client(service.url) as client,
    ):
        file, local, remote = Path(folder, "messages.bin"), Encoder(**_CODE), client.register(**_CODE)
        file.write_bytes(np.random.default_rng(0).bytes(size))
        by_curl = curl(f"{service.url}/v1/encoders/{remote.id}/encode-stream", file)
        command = [sys.executable, "-m", "planecode", "encode", remote.id, str(file), "--url", service.url]
        assert len({_digest(source, file) for source in (local, remote, by_curl, command)}) == 1
        runs = {
            _LIBRARY: partial(_through, local, file),
            _BARE: _discarding(curl(f"{echo.url}/twice", file)),
            _CURL: _discarding(by_curl),
            "`Client`": partial(_through, remote, file),
            "`planecode encode`, with its start": _discarding(command),
        }
        times = in_turns(runs, 0, time.perf_counter)

    def row(name: str, against: str, at_least: float | None) -> Row:
        work = f"{size >> 20:,} MiB of Hermitian [4096, 2048] through {name}"
        rates = throughput(size / times[name]), throughput(size / times[against])
        return Row(work, rates[0], against, rates[1], times[against] / times[name], at_least=at_least)

    slower, quicker = sorted((_LIBRARY, _BARE), key=times.__getitem__, reverse=True)
    yield from (row(_CURL, slower, 2 / 3), row(_CURL, quicker, None))
    yield from (row(name, _CURL, 0.8) for name in list(runs)[3:])
