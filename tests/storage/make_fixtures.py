"""Write the fixtures of a new format version: python -m tests.storage.make_fixtures

Those of a released version are never written again: they stand for what users have stored.
"""

import base64
import json
import tempfile
from pathlib import Path

import redis

from planecode.storage import keys
from planecode.storage.format import VERSION
from tests.app.support import P255, Code, connect, register
from tests.processes import RedisServer, Service

REPEATED_X = [[x % 5, x * x % 251] for x in range(20)]
BODIES = [
    Code(1, strategy="direct").body,
    Code(2, strategy="reshape", interpolation_y_degree=3).body,
    Code(3, P255, length=8, strategy="reshape", systematic=True).body,
    Code(4, 251, strategy="shear", points=REPEATED_X).body,
    {"kind": "modular", "field": 101, "M": [3, 1, 4, 1, 5, 9], "A": [2, 7, 1], "x_degree": 1, "y_degree": 3},
    {"kind": "hermitian", "field": 16, "dimension": 15, "strategy": "fibre"},
    {"kind": "reed-muller", "field": 9, "degree": 3},
    {"kind": "curve", "field": 31, "equation": "y^2 = x^3 + x + 1", "dimension": 5},
]


def snapshot(client: redis.Redis):
    """The lasting keys, with each field of a hash in base 64."""
    hashes = [key for name in (keys.record, keys.registration, keys.plan) for key in client.keys(name("*"))]
    return {
        key.decode(): {name.decode(): base64.b64encode(value).decode() for name, value in client.hgetall(key).items()}
        for key in sorted(hashes)
    }


def main():
    with (
        tempfile.TemporaryDirectory() as directory,
        RedisServer(Path(directory, "redis")) as server,
        Service(Path(directory, "service"), redis_url=server.url) as service,
        connect(service.url) as client,
    ):
        encoders = {}
        for body in BODIES:
            path = register(client, body)
            described = client.get(path).json()
            message = [(7 * t + 1) % int(described["field"]["order"]) for t in range(described["message_length"])]
            (codeword,) = client.post(f"{path}/encode", json={"messages": [message]}).json()["codewords"]
            encoders[described["id"]] = {"message": message, "codeword": codeword}
        hashes = snapshot(server.client)
    parts = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in {"encoders": encoders, **hashes}.items()]
    Path(__file__).with_name("fixtures").joinpath(f"version-{VERSION}.json").write_text(
        "{\n" + ",\n".join(parts) + "\n}\n"
    )


if __name__ == "__main__":
    main()
