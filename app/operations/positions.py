"""Sets of positions in a URL, as 3,17,40-47 or as a mask."""

import re

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.quoting import show
from planecode.app.readers.positions import BIT, ITEM, mask_positions

Ranges = list[list[int]]  # each with its first and its last position
_RANGE = re.compile(r"\s*([0-9]{1,20})(?:-([0-9]{1,20}))?\s*")


def read_ranges(text: str, length: int) -> Ranges:
    if (positions := mask_positions(ITEM.findall(text), length)) is not None:
        return [[position, position] for position in positions]
    ranges = []
    for part in text.split(",") if text.strip() else []:
        if not (found := _RANGE.fullmatch(part)):
            raise InputError(f"erased has {show(part)}, but takes positions and ranges, as in 3,17,40-47", value=part)
        low = int(found[1])
        high = int(found[2] or found[1])
        if not low <= high < length:
            raise InputError(f"erased has {show(part)}, but positions run up from 0 to {length - 1}", value=part)
        ranges.append([low, high])
    return ranges


def read_repeated(texts: list[str], length: int) -> Ranges:
    """Each value of a parameter that is given several times. HTTP clients send a list so, with an entry in each."""
    if len(texts) > 1 and all(BIT.fullmatch(text) for text in texts):
        texts = [",".join(texts)]
    return [found for text in texts for found in read_ranges(text, length)]


def write_ranges(mask: Array) -> str:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    return ",".join(str(start) if start + 1 == stop else f"{start}-{stop - 1}" for start, stop in edges)


def as_mask(ranges: Ranges, length: int) -> Array:
    mask = np.zeros(length, bool)
    for low, high in ranges:
        mask[low : high + 1] = True
    return mask
