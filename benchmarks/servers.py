"""Servers on loopback for the benchmarks, and a client that costs little."""

import http.client
import socket
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from planecode.algorithms.fields.base import Array
from tests.processes import Process, Service, free_port


@contextmanager
def running_service(**settings: Any) -> Iterator[Service]:
    """`planecode serve` with an empty data directory."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as directory:
        service = Service(Path(directory), **settings)
        with service:
            yield service
            service.popen.terminate()
            service.popen.wait()


class EchoServer(Process):
    """On the same event loop and HTTP parser as Planecode, with no access log."""

    def __init__(self, directory: Path) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        options = f"--port {self.port} --loop uvloop --http httptools --no-access-log --no-proxy-headers".split()
        application = ["--app-dir", str(Path(__file__).parent / "peers"), "echo:app"]
        super().__init__([sys.executable, "-m", "uvicorn", "--host", "127.0.0.1", *options, *application], directory)

    def is_ready(self) -> bool:
        with suppress(OSError):
            socket.create_connection(("127.0.0.1", self.port)).close()
            return True
        return False


def encode_stream(port: int, encoder_id: str, messages: Array, words: Array) -> None:
    """Fills `words` from one binary stream, reading while it sends. Both arrays have the symbols' own width."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=600)) as connection:
        connection.putrequest("POST", f"/v1/encoders/{encoder_id}/encode-stream")
        connection.putheader("Content-Type", "application/octet-stream")
        connection.putheader("Content-Length", str(messages.nbytes))
        connection.endheaders()
        with ThreadPoolExecutor(1) as sender:
            sending = sender.submit(connection.sock.sendall, messages.data.cast("B"))
            response = connection.getresponse()
            if response.status != 200:
                raise ConnectionError(f"the stream was refused: {response.read().decode()}")
            if response.readinto(words.data.cast("B")) != words.nbytes or response.read():
                raise ConnectionError(f"the stream's answer does not have {words.nbytes} bytes")
            sending.result()
