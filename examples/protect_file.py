"""Spread a file over 256 shards with a Hermitian code, lose 100 of them, and get the file back.

python examples/protect_file.py [FILE]
"""

import hashlib
import sys
from pathlib import Path

import numpy as np

from planecode import Encoder

SHARDS, LOST = 256, 100


def main(path: Path) -> None:
    data = path.read_bytes()
    code = Encoder("hermitian", field=256, dimension=2048)  # a symbol is a byte, and a codeword has 4,096
    places_in_a_shard = code.n // SHARDS
    safe = (code.description["designed_distance"] - 1) // places_in_a_shard
    print(f"{code}: any {safe} of {SHARDS} shards may be lost")

    messages = np.frombuffer(data + bytes(-len(data) % code.k), np.uint8).reshape(-1, code.k)
    shards = np.split(code.encode(messages), SHARDS, axis=1)
    print(f"{path.name}: {len(data):,} bytes in {SHARDS} shards of {shards[0].size:,} bytes")

    lost = np.random.default_rng().permutation(SHARDS) < LOST
    words = np.hstack([np.zeros_like(shard) if gone else shard for shard, gone in zip(shards, lost, strict=True)])
    # All words miss the same places, so they share one solve.
    recovered = code.recover(words, erased=np.repeat(lost, places_in_a_shard)).tobytes()[: len(data)]

    if recovered != data:
        sys.exit("the recovered file differs")
    print(f"recovered after losing {LOST} shards: SHA-256 {hashlib.sha256(recovered).hexdigest()}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else __file__))
