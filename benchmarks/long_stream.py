"""A long binary stream in constant memory: python -m benchmarks.long_stream [--gigabytes 2]

The Hermitian [4096, 2048] code over GF(256) goes through `encode-stream` twice: to a client that reads while it sends,
and to httpx, which sends everything first. Every codeword is compared with the answer of the `encode` route.
"""

import argparse
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import httpx
import numpy as np

from tests.app.support import BINARY, RawRequest, connect, register
from tests.processes import Service

CODE = {"kind": "hermitian", "field": 256, "dimension": 2048}
BLOCK_MESSAGES = 509  # a prime, so that batches never line up with blocks
ALLOWED_GROWTH = 200 << 20
Client = Callable[[httpx.Client, str, bytes, int], Iterator[bytes]]


def reading_while_sending(client: httpx.Client, url: str, block: bytes, count: int) -> Iterator[bytes]:
    with RawRequest(client, url, BINARY, length=len(block) * count) as request:
        sender = threading.Thread(target=lambda: [request.send(block) for _ in range(count)])
        sender.start()
        request.read_head()
        while chunk := request.read_chunk():
            yield chunk
        sender.join()
        if chunk is None:
            sys.exit("the stream was broken off")


def sending_first(client: httpx.Client, url: str, block: bytes, count: int) -> Iterator[bytes]:
    with client.stream("POST", url, content=(block for _ in range(count)), headers=BINARY) as answer:
        yield from answer.raise_for_status().iter_raw()


def compare(pieces: Iterable[bytes], expected: bytes, count: int) -> None:
    twice, received = expected * 2, 0
    for piece in pieces:
        if not twice.startswith(piece, received % len(expected)):
            sys.exit(f"a wrong symbol after byte {received:,}")
        received += len(piece)
    if received != len(expected) * count:
        sys.exit(f"{received:,} bytes came back, not {len(expected) * count:,}")


def run(service: Service, method: Client, path: str, block: bytes, expected: bytes, count: int) -> bool:
    readings, done = [service.memory()], threading.Event()

    def measure() -> None:
        while not done.wait(0.25):
            readings.append(service.memory())

    meter, started = threading.Thread(target=measure, daemon=True), time.monotonic()
    meter.start()
    with connect(service.url) as client:
        compare(method(client, f"{path}/encode-stream", block, count), expected, count)
    seconds = time.monotonic() - started
    done.set()
    meter.join()
    peaks = ", ".join(f"{part.max(initial=0) / 2**20:.0f}" for part in np.array_split(np.array(readings), 4))
    print(
        f"{method.__name__.replace('_', ' ')}: {len(block) * count / 1e9:.2f} GB of messages, all right, "
        f"at {len(block) * count / seconds / 1e6:.0f} MB/s; memory {readings[0] / 2**20:.0f} MiB before, "
        f"and at most {peaks} MiB in each quarter"
    )
    return max(readings) - readings[0] < ALLOWED_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=2)
    gigabytes = parser.parse_args().gigabytes
    messages = np.random.default_rng(1).integers(256, size=(BLOCK_MESSAGES, 2048), dtype=np.uint8)
    with tempfile.TemporaryDirectory() as directory, Service(Path(directory)) as service:
        with connect(service.url) as client:
            path = register(client, CODE)
            codewords = client.post(f"{path}/encode", json={"messages": messages.tolist()}).json()["codewords"]
        block, expected = messages.tobytes(), np.array(codewords, np.uint8).tobytes()
        count = -int(-gigabytes * 1e9 // len(block))
        flat = [run(service, method, path, block, expected, count) for method in (reading_while_sending, sending_first)]
    if not all(flat):
        sys.exit(f"memory grew by {ALLOWED_GROWTH >> 20} MiB or more")


if __name__ == "__main__":
    main()
