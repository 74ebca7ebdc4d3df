"""Spread a file over 14 disks with a Reed–Solomon code. Rebuild a lost disk, find a corrupt one, and survive losing 4.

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
    disks = [bytearray(data[i * size : (i + 1) * size].ljust(size, b"\0")) for i in range(code.n)]
    code.encode_shards(disks[: code.k], parity_only=True, out=disks[code.k :])
    print(f"{path.name}: {len(data):,} bytes in {len(disks)} shards of {size:,} bytes")

    # A disk fails. Only the shards that its repair needs are read.
    failed = random.randrange(code.n)
    needed = code.needed_shards([failed]) or []
    read = [disk if i in needed else None for i, disk in enumerate(disks)]
    disks[failed] = bytearray(size)
    code.rebuild_shards(read, wanted=[failed], out=[disks[failed]])
    print(f"rebuilt shard {failed} from the shards {needed}")

    # A disk returns wrong bytes, and does not say so.
    rotten = random.randrange(code.n)
    received = [bytearray(disk) for disk in disks]
    received[rotten][random.randrange(size)] ^= 0xFF
    message, corrupt = code.decode_shards(received)
    if corrupt != [rotten] or message.tobytes()[: len(data)] != data:
        sys.exit("the corrupt shard was not mended")
    print(f"found the corrupt shard {rotten}")

    lost = sorted(random.sample(range(code.n), code.n - code.k))
    left = [None if i in lost else disk for i, disk in enumerate(disks)]
    recovered = code.recover_shards(left).tobytes()[: len(data)]
    if recovered != data:
        sys.exit("the recovered file differs")
    print(f"recovered without the shards {lost}: SHA-256 {hashlib.sha256(recovered).hexdigest()}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else __file__))
