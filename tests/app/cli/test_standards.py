"""Each CODE that `standards` and `identify` print can be pasted."""

import json
from pathlib import Path

import numpy as np
import pytest

from planecode import Encoder
from planecode.algorithms.catalogue.standards import STANDARDS


def as_text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", [name for name in STANDARDS if name != "ethereum-cells"])  # that one takes seconds
def test_a_name_and_its_registration_give_one_codeword(planecode, name):
    named, _, spelled_out = planecode("standards", name).out.splitlines()
    code = Encoder(name, **STANDARDS[name].example)
    messages = np.random.default_rng(0).integers(code.order, size=(2, code.k))
    for text in named.split()[0], spelled_out.strip():
        assert planecode("encode", text, stdin=as_text(messages).encode()).out == as_text(code.encode(messages))


def test_a_misspelt_name_gets_the_nearest(planecode):
    assert "did you mean klauspost" in planecode("standards", "klaupost", code=3).err


@pytest.mark.parametrize(
    ("kind", "members", "name"),
    [
        ("ccsds", {"length": 100}, "ccsds:length=100"),
        ("pocsag", {}, "pocsag"),
        ("linux-bch", {"data_bytes": 16, "errors": 4}, "linux-bch:data_bytes=16,errors=4"),
        ("pdf417", {"length": 20, "dimension": 12}, "pdf417:length=20,dimension=12"),
        (
            "reed-solomon",
            {"field": {"order": 81, "modulus": [2, 1, 0, 0, 1]}, "length": 30, "dimension": 20, "first_root": 4},
            None,
        ),
    ],
)
def test_an_identified_code_gives_the_words(planecode, kind, members, name):
    code = Encoder(kind, **members)
    words = code.encode(np.random.default_rng(0).integers(code.order, size=(10, code.k)))
    found = planecode("identify", stdin=as_text(words).encode())
    assert "10 of 10" in found.err and (f"this is {name};" in found.err if name else "this is" not in found.err)
    for text in filter(None, (found.out.strip(), name)):
        assert planecode("encode", text, stdin=as_text(words[:, : code.k]).encode()).out == as_text(words)


def test_bytes_need_a_length(planecode):
    Path("capture").write_bytes(b"".join(Encoder("dvb").encode_bytes(np.random.default_rng(0).bytes(3 * 188))))
    assert "--length" in planecode("identify", "capture", code=3).err
    (fit,) = json.loads(planecode("identify", "capture", "--length", "204", "--json").out)["codes"]
    assert (fit["standard"], fit["fitting"]) == ("dvb", 3)
    assert planecode("identify", "capture", "--length", "203", code=3).out == "none\n"
