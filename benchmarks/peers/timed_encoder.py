"""A process that times one `Encoder` through its public calls, so that any version's Python can run this file.

Each line of its input is a JSON request, and gets one line of JSON back.
"""

import gc
import hashlib
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planecode import Encoder


def _argument(value: Any) -> Any:
    """Arrays and bytes come as files."""
    if isinstance(value, dict) and value.keys() == {"file"}:
        path = Path(value["file"])
        return np.load(path) if path.suffix == ".npy" else path.read_bytes()
    return value


def _digest(result: Any) -> str:
    if isinstance(result, list):
        return hashlib.sha256(b"".join(result)).hexdigest()
    data = repr(result.tolist()).encode() if result.dtype == object else result.astype("<u8").tobytes()
    return hashlib.sha256(data).hexdigest()


class Session:
    def register(self, members: dict[str, Any]) -> float:
        arguments, started = {name: _argument(value) for name, value in members.items()}, time.process_time()
        self.encoder = Encoder(**arguments)
        return time.process_time() - started

    def choose(self, method: str, argument: Any) -> str:
        """The call to time. It runs once, which loads its kernels, and its result's digest is the answer."""
        self.method, self.argument = getattr(self.encoder, method), _argument(argument)
        return _digest(self._call())

    def best(self, budget: float) -> float:
        """The least time of the calls that fit in the budget, and of one at least."""
        times: list[float] = []
        gc.disable()
        while sum(times) < budget:
            started = time.process_time()
            self._call()
            times.append(time.process_time() - started)
        gc.enable()
        return min(times)

    def _call(self) -> Any:
        result = self.method(self.argument)
        return list(result) if isinstance(result, Iterator) else result


if __name__ == "__main__":
    session = Session()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(getattr(session, name)(*arguments)), flush=True)
