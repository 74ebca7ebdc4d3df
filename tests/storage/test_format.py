import hashlib
import json
import random
import struct

import numpy as np
import pytest

from planecode.storage.format import FormatError, pack, unpack

ARRAYS = [
    np.array([0, 2**64 - 1], np.uint64),
    np.arange(24, dtype=np.uint16).reshape(2, 3, 4)[:, ::2].T,
    np.array([-5, 7], np.int64),
    np.array([True, False]),
    np.array(9, np.uint8),
    np.zeros((0, 3), object),
    np.array([[0, 2**1024], [255, 256]], object),
    np.array([(1, 2**70), (3, 4)], [("u", object), ("v", object)]),
    np.array([[(1, 2)]], [("u", np.uint64), ("v", np.uint64)]),
]


def sealed(document, data=b"", version=1):
    """The layout that storage/format.py describes, written out independently."""
    text = json.dumps(document).encode()
    content = b"PLANECOD" + struct.pack("<IQ", version, len(text)) + text + data
    return content + hashlib.sha256(content).digest()


def test_round_trip():
    plain = {"text": "ĝ", "nothing": None, "large": 2**300, "list": [1.5, True]}
    state = unpack(pack({"plain": plain, "arrays": ARRAYS, "scalar": np.uint64(7)}))
    assert (state["plain"], state["scalar"]) == (plain, 7)
    for found, array in zip(state["arrays"], ARRAYS, strict=True):
        assert (found.dtype, found.shape, found.tolist()) == (array.dtype, array.shape, array.tolist())
        assert found.flags.writeable and found.flags.aligned


def test_the_documented_layout_is_read():
    words, large = {"$array": "uint16", "shape": [2], "offset": 0}, {"$array": 3, "shape": [1], "offset": 4}
    state = unpack(sealed({"words": words, "large": large}, bytes([1, 0, 0, 1, 2, 0, 1])))
    assert (state["words"].tolist(), state["large"].tolist()) == ([1, 256], [65538])


def test_every_flipped_bit_and_every_cut_is_noticed():
    packed, rng = pack({"arrays": ARRAYS}), random.Random(1)
    for place in range(len(packed)):
        flipped = packed[:place] + bytes([packed[place] ^ 1 << rng.randrange(8)]) + packed[place + 1 :]
        for damaged in (flipped, packed[:place]):
            with pytest.raises(FormatError):
                unpack(damaged)


def test_a_later_version_is_named():
    with pytest.raises(FormatError, match="version 2"):
        unpack(sealed({}, version=2))


@pytest.mark.parametrize(
    "document",
    [
        [],
        {"a": {"$array": "object", "shape": [1], "offset": 0}},
        {"a": {"$array": "uint8", "shape": [2**60], "offset": 0}},
        {"a": {"$array": "uint8", "shape": [-1], "offset": 0}},
        {"a": {"$array": 0, "shape": [2**60], "offset": 0}},
        {"a": [{"$array": "uint8", "shape": [8], "offset": 0}] * 2},
        {"a": {"$array": "uint8"}},
        {"a": {"$records": [["u", 1]]}},
    ],
)
def test_a_right_checksum_does_not_excuse_a_malformed_document(document):
    with pytest.raises(FormatError, match="malformed"):
        unpack(sealed(document, bytes(8)))


def test_floats_and_objects_are_not_stored():
    for value in (np.zeros(2), {1, 2}):
        with pytest.raises(TypeError):
            pack({"value": value})
