"""The pages of a parity file. Each describes the file, and any quarter of them gives the hash of every block."""

import struct
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from xxhash import xxh3_128_digest

from planecode.algorithms.errors import InputError
from planecode.app.protection.blocks import CHUNK_BYTES, Source
from planecode.app.protection.layout import HASH_BYTES, PAGE_BYTES, PAGE_PAYLOAD, Layout
from planecode.app.protection.stripes import as_bytes, block_code, symbols

MAGIC = b"PLCDPRTY"
VERSION = 1
_HEAD = struct.Struct("<8sHHQQI32s")  # magic, version, page, size, block bytes, parity blocks, the file's SHA-256


class Manifest(NamedTuple):
    layout: Layout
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
    """With the number of pages that are damaged."""
    layout, file_hash = next(_descriptions(parity))
    payloads = _payloads(parity, layout, file_hash)
    if 2 * payloads.count(None) >= layout.pages:  # a write that was lost may have left pages of an older parity file
        layout, file_hash = Counter(_descriptions(parity)).most_common(1)[0][0]
        payloads = _payloads(parity, layout, file_hash)
    damaged, needed = payloads.count(None), layout.needed_pages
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


def _payloads(parity: Source, layout: Layout, file_hash: bytes) -> list[bytes | None]:
    payloads: list[bytes | None] = []
    for number in range(layout.pages):
        page = parity.read(layout.page_offset(number), PAGE_BYTES)
        is_sound = page is not None and _is_sealed(page) and page.startswith(_head(layout, file_hash, number))
        payloads.append(bytes(page[_HEAD.size : -HASH_BYTES]) if page and is_sound else None)
    return payloads


def _head(layout: Layout, file_hash: bytes, page: int) -> bytes:
    return _HEAD.pack(MAGIC, VERSION, page, layout.size, layout.block_bytes, layout.parity_blocks, file_hash)


def _is_sealed(page: bytearray) -> bool:
    return xxh3_128_digest(page[:-HASH_BYTES]) == page[-HASH_BYTES:]


def _descriptions(parity: Source) -> Iterator[tuple[Layout, bytes]]:
    """Of each sound page that stands where it belongs. A parity block may hold a copy of another file's page."""
    refusal, has_any = "is no parity file, or too damaged to use: none of its pages is sound", False
    for offset in _magic_offsets(parity):
        page = parity.read(offset, PAGE_BYTES)
        if page is None or not _is_sealed(page):
            continue
        _, version, number, size, block_bytes, parity_blocks, file_hash = _HEAD.unpack_from(page)
        layout = Layout(size, block_bytes, parity_blocks)
        if version != VERSION:
            refusal = f"has format version {version}, but this release reads version {VERSION}"
        elif not layout.is_sound:
            refusal = f"claims impossible sizes: {size:,} bytes, {parity_blocks:,} parity blocks of {block_bytes:,}"
        elif number < layout.pages and offset == layout.page_offset(number):
            has_any = True
            yield layout, file_hash
        else:
            refusal = "has had bytes inserted or deleted: none of its pages is where it belongs"
        if not (offset or has_any):  # no parity block stands there
            break
    if not has_any:
        raise InputError(f"{parity.path} {refusal}")


def _magic_offsets(parity: Source) -> Iterator[int]:
    start, size = 0, PAGE_BYTES
    while start < parity.size:
        chunk = parity.read(start, min(size + len(MAGIC) - 1, parity.size - start))
        if chunk is None and size > PAGE_BYTES:  # go past a bad sector in small steps
            size = PAGE_BYTES
            continue
        found = -1
        while chunk and (found := chunk.find(MAGIC, found + 1)) >= 0:
            yield start + found
        start, size = start + size, min(2 * size, CHUNK_BYTES) if chunk else size
