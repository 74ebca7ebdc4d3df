"""The Reed–Solomon code across blocks. It takes a stripe at a time: the same few bytes of every block."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress
from planecode.app.protection.blocks import Extent, Source

if TYPE_CHECKING:
    from planecode.app.library.local import Encoder

_WIDEST = 2**16  # a wider stripe is no quicker, and leaves the caches
_WIDTH_UNIT = 128


def block_code(needed: int, total: int) -> "Encoder":
    """Imported late, since checking a sound file takes no arithmetic."""
    from planecode.app.library.local import Encoder

    return Encoder("reed-solomon", field=2**16, length=total, dimension=needed, systematic=True)


def symbols(rows: Array) -> Array:
    return rows.view("<u2")


def as_bytes(shards: Array) -> Array:
    return shards.astype("<u2", copy=False).view(np.uint8)


def stripes(
    blocks: Sequence[tuple[Source, Extent]], block_bytes: int, most_bytes: int, progress: Progress
) -> Iterator[tuple[int, Array]]:
    """Each stripe's offset in a block, and its bytes: a row for each block, filled up with zeros. Rows are reused."""
    width = min(max(most_bytes // len(blocks) // _WIDTH_UNIT, 1) * _WIDTH_UNIT, _WIDEST, block_bytes)
    memory = np.empty(len(blocks) * width, np.uint8)
    for start in range(0, block_bytes, width):
        progress(start / block_bytes)
        size, view = min(width, block_bytes - start), memory.data
        rows = memory[: len(blocks) * size].reshape(-1, size)
        for t, (source, (offset, length)) in enumerate(blocks):
            present = min(max(length - start, 0), size)
            if present and not source.read_into(offset + start, view[t * size : t * size + present]):
                raise source.changed()
            if present < size:
                rows[t, present:] = 0
        yield start, rows
