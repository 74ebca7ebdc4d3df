"""Spread a file over 14 disks with a Reed–Solomon code, lose any 4 of them, and get the file back.

python examples/spread_shards.py [FILE]
"""

import hashlib
import random
import sys
from pathlib import Path

from planecode import Encoder


def main(path: Path) -> None:
    data = path.read_bytes()
    code = Encoder("reed-solomon", field=256, length=14, dimension=10, systematic=True)  # a symbol is a byte

    # The code is systematic, so the first 10 shards are the file's own pieces.
    size = len(data) // code.k + 1
    pieces = [data[i * size : (i + 1) * size].ljust(size, b"\0") for i in range(code.k)]
    disks = pieces + [shard.tobytes() for shard in code.encode_shards(pieces, parity_only=True)]
    print(f"{path.name}: {len(data):,} bytes in {len(disks)} shards of {size:,} bytes")

    lost = sorted(random.sample(range(code.n), code.n - code.k))
    left = [None if i in lost else shard for i, shard in enumerate(disks)]
    recovered = code.recover_shards(left).tobytes()[: len(data)]

    if recovered != data:
        sys.exit("the recovered file differs")
    print(f"recovered without the shards {lost}: SHA-256 {hashlib.sha256(recovered).hexdigest()}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else __file__))
