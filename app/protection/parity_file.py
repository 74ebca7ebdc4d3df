"""The format of a parity file: where its parts stand, and the pages that describe the file and hold its hashes."""

import operator
import struct
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from xxhash import xxh3_128_digest

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show
from planecode.app.protection.blocks import CHUNK_BYTES, SECTOR_BYTES, Source, as_bytes, block_code, symbols

MOST_BLOCKS = 2**16  # of both files together: the length of a Reed–Solomon code over GF(2^16)
HASH_BYTES = 16
PAGE_BYTES = 512
PAGE_PAYLOAD = 432
_LARGEST_FILE = 2**60
_MOST_REDUNDANCY = 1000
_USUAL_BLOCKS = 2**15
_MOST_GROUPS = 16

MAGIC = b"PLCDPRTY"
VERSION = 1
_HEAD = struct.Struct("<8sHHQQI32s")  # magic, version, page, size, block bytes, parity blocks, the file's SHA-256


@dataclass(frozen=True)
class ParityLayout:
    """The parity file is its blocks in order, with equal groups of pages at both ends and evenly between."""

    size: int
    block_bytes: int
    parity_blocks: int

    @classmethod
    def chosen(cls, size: int, redundancy: Any, blocks: Any) -> "ParityLayout":
        share = _read_share(redundancy)
        most = floor(MOST_BLOCKS / (1 + share))
        if blocks is None:
            # With whole sectors, a bad one costs one block. A small file gets two blocks, so that after damage to
            # one the other still shows that the parity is this file's.
            count = min(_USUAL_BLOCKS, most)
            block_bytes = _rounded_up(size, count, SECTOR_BYTES) if size > SECTOR_BYTES else _rounded_up(size, 2, 2)
        elif isinstance(blocks, bool) or not hasattr(blocks, "__index__") or not 1 <= blocks <= most:
            raise InputError(
                f"blocks is {show(blocks)}, but must be from 1 to {most:,}: "
                f"with those of the parity there can be {MOST_BLOCKS:,}"
            )
        else:
            block_bytes = _rounded_up(size, operator.index(blocks), 4)
        return cls(size, block_bytes, ceil(-(-size // block_bytes) * share))

    @property
    def is_sound(self) -> bool:
        """Whether `chosen` could have given such sizes."""
        return (
            self.size <= _LARGEST_FILE
            and 2 <= self.block_bytes <= self.size + SECTOR_BYTES
            and not self.block_bytes % 2
            and self.blocks + self.parity_blocks <= MOST_BLOCKS
            and min(self.blocks, 1) <= self.parity_blocks <= self.blocks * _MOST_REDUNDANCY // 100
        )

    @property
    def blocks(self) -> int:
        return -(-self.size // self.block_bytes)

    @property
    def needed_pages(self) -> int:
        """How many sound pages, whichever they are, give the hashes of all blocks."""
        return max(1, -(-(self.blocks + self.parity_blocks) * HASH_BYTES // PAGE_PAYLOAD))

    @property
    def pages(self) -> int:
        """Four times the pages that are needed, so that the loss of half of the parity file leaves enough.

        Any contiguous half holds at most two thirds of the groups.
        """
        return _rounded_up(4 * self.needed_pages + 28, 1, len(self._groups))

    @property
    def parity_size(self) -> int:
        return self.parity_blocks * self.block_bytes + self.pages * PAGE_BYTES

    def extents(self) -> list[tuple[int, int]]:
        """The offset and the length of each block of the file."""
        return [(start, min(self.block_bytes, self.size - start)) for start in range(0, self.size, self.block_bytes)]

    def parity_extents(self) -> list[tuple[int, int]]:
        size = self.block_bytes
        group = self._group_bytes
        return [(t * size + bisect_right(self._groups, t) * group, size) for t in range(self.parity_blocks)]

    def page_offset(self, page: int) -> int:
        slot, group = divmod(page, len(self._groups))
        return self._groups[group] * self.block_bytes + group * self._group_bytes + slot * PAGE_BYTES

    @cached_property
    def _groups(self) -> list[int]:
        """For each group of pages, how many parity blocks stand before it."""
        gaps = min(self.parity_blocks, _MOST_GROUPS - 1)
        return [group * self.parity_blocks // max(gaps, 1) for group in range(gaps + 1)]

    @cached_property
    def _group_bytes(self) -> int:
        return self.pages // len(self._groups) * PAGE_BYTES


def _rounded_up(total: int, parts: int, unit: int) -> int:
    """The least positive multiple of `unit` of which `parts` hold `total`."""
    return max(1, -(-total // (parts * unit))) * unit


def _read_share(percent: Any) -> Fraction:
    try:
        if not isinstance(percent, bool) and 0 < (number := float(percent)) <= _MOST_REDUNDANCY:
            return Fraction(repr(number)) / 100
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"redundancy is {show(percent)}, but must be a percentage above 0 and at most {_MOST_REDUNDANCY}")


class Manifest(NamedTuple):
    """All that the pages say."""

    layout: ParityLayout
    file_hash: bytes
    block_hashes: list[bytes]  # the file's, then the parity's


def write_pages(manifest: Manifest, draft: BinaryIO) -> None:
    layout = manifest.layout
    table = b"".join(manifest.block_hashes).ljust(layout.needed_pages * PAGE_PAYLOAD, b"\0")
    shards = symbols(np.frombuffer(table, np.uint8).reshape(-1, PAGE_PAYLOAD))
    payloads = as_bytes(block_code(layout.needed_pages, layout.pages).encode_shards(shards))
    for page, payload in enumerate(payloads):
        body = _head(layout, manifest.file_hash, page) + payload.tobytes()
        draft.seek(layout.page_offset(page))
        draft.write(body + xxh3_128_digest(body))


def read_manifest(parity: Source) -> tuple[Manifest, int]:
    """The manifest, and the number of pages that are damaged."""
    layout, file_hash = next(_descriptions(parity))
    payloads = _payloads(parity, layout, file_hash)
    if 2 * payloads.count(None) >= layout.pages:  # a write that was lost may have left pages of an older parity file
        layout, file_hash = Counter(_descriptions(parity)).most_common(1)[0][0]
        payloads = _payloads(parity, layout, file_hash)
    damaged = payloads.count(None)
    needed = layout.needed_pages
    if layout.pages - damaged < needed:
        raise InputError(
            f"{parity.path} is too damaged to use: {layout.pages - damaged:,} of the {layout.pages:,} pages that hold "
            f"the blocks' hashes are sound, and {needed:,} are needed"
        )
    if None in payloads[:needed]:
        shards = [payload and symbols(np.frombuffer(payload, np.uint8)) for payload in payloads]
        try:
            table = as_bytes(block_code(needed, layout.pages).recover_shards(shards)).tobytes()
        except InputError:
            raise InputError(f"{parity.path} cannot be used: its pages contradict each other") from None
    else:
        table = b"".join(filter(None, payloads[:needed]))
    starts = range(0, (layout.blocks + layout.parity_blocks) * HASH_BYTES, HASH_BYTES)
    return Manifest(layout, file_hash, [table[start : start + HASH_BYTES] for start in starts]), damaged


def _payloads(parity: Source, layout: ParityLayout, file_hash: bytes) -> list[bytes | None]:
    payloads: list[bytes | None] = []
    for number in range(layout.pages):
        page = parity.read(layout.page_offset(number), PAGE_BYTES)
        is_sound = page is not None and _is_sealed(page) and page.startswith(_head(layout, file_hash, number))
        payloads.append(bytes(page[_HEAD.size : -HASH_BYTES]) if page and is_sound else None)
    return payloads


def _head(layout: ParityLayout, file_hash: bytes, page: int) -> bytes:
    return _HEAD.pack(MAGIC, VERSION, page, layout.size, layout.block_bytes, layout.parity_blocks, file_hash)


def _is_sealed(page: bytearray) -> bool:
    return xxh3_128_digest(page[:-HASH_BYTES]) == page[-HASH_BYTES:]


def _descriptions(parity: Source) -> Iterator[tuple[ParityLayout, bytes]]:
    """The layout and the file's hash that each sound page states.

    A page counts only at its own offset, since a parity block may hold a copy of another parity file's page.
    """
    refusal = "is no parity file, or too damaged to use: none of its pages is sound"
    has_any = False
    for offset in _magic_offsets(parity):
        page = parity.read(offset, PAGE_BYTES)
        if page is None or not _is_sealed(page):
            continue
        _, version, number, size, block_bytes, parity_blocks, file_hash = _HEAD.unpack_from(page)
        layout = ParityLayout(size, block_bytes, parity_blocks)
        if version != VERSION:
            refusal = f"has format version {version}, but this release reads version {VERSION}"
        elif not layout.is_sound:
            refusal = f"claims impossible sizes: {size:,} bytes, {parity_blocks:,} parity blocks of {block_bytes:,}"
        elif number < layout.pages and offset == layout.page_offset(number):
            has_any = True
            yield layout, file_hash
        else:
            refusal = "has had bytes inserted or deleted: none of its pages is where it belongs"
        if offset == 0 and not has_any:  # no parity block stands first, so this page is the file's own
            break
    if not has_any:
        raise InputError(f"{parity.path} {refusal}")


def _magic_offsets(parity: Source) -> Iterator[int]:
    """Where a page may start. The reads begin small, since the first page is usually sound."""
    start = 0
    size = PAGE_BYTES
    while start < parity.size:
        chunk = parity.read(start, min(size + len(MAGIC) - 1, parity.size - start))
        if chunk is None and size > PAGE_BYTES:  # go past a bad sector in small steps
            size = PAGE_BYTES
            continue
        found = -1
        while chunk and (found := chunk.find(MAGIC, found + 1)) >= 0:
            yield start + found
        start = start + size
        size = min(2 * size, CHUNK_BYTES) if chunk else size
