"""A standard's name stands for one registration, for ever."""

import pytest

from planecode import Encoder, InputError
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.algorithms.notation.fields import make_field
from tests.docs.following import ROOT
from tests.slow_field import SlowField

# The first digits of the id of each name's example.
IDS = {
    "qr": "e83e186cdee0",
    "data-matrix": "f77b3482af89",
    "pdf417": "89bf038afb6a",
    "dvb": "9e3399abc004",
    "atsc": "10c022389bf0",
    "otn": "1545a2b6cbb0",
    "kr4": "49b19e856cfc",
    "kp4": "dd99ab318645",
    "ccsds": "74b00df6bea4",
    "ccsds-conventional": "07ec3c711e8e",
    "klauspost": "8073e4c7f842",
    "zfec": "481319eabf28",
    "isa-l-cauchy": "002794092e88",
    "raid6": "38987b0c63cf",
    "ethereum-cells": "d60b2074206d",
    "linux-bch": "632f863c0475",
    "hamming": "2530d1ca6123",
    "golay": "85b87a20ed74",
    "golay-24": "08fc8a90aee0",
    "pocsag": "4720fa66a5a8",
}


def test_ids_never_change():
    ids = {name: resolve({"kind": name, **standard.example}).id[:12] for name, standard in STANDARDS.items()}
    assert ids == IDS


def test_the_manual_has_every_name():
    page = (ROOT / "docs/matching.md").read_text()
    assert [name for name in STANDARDS if f"`{name}`" not in page and f"`{name}:" not in page] == []


def test_a_name_has_the_id_of_what_it_stands_for():
    spelled_out = Encoder("reed-solomon", field=256, length=204, dimension=188, first_root=0, systematic=True)
    assert Encoder("DVB").id == Encoder("qr", length=204, dimension=188).id == spelled_out.id


def test_a_users_steps_come_after_the_names_own():
    code = Encoder("pocsag", derive=[{"puncture": [31]}])
    message = [1, 0, 1] * 7
    assert code.encode(message).tolist() == Encoder("pocsag").encode(message)[:31].tolist()


def test_klauspost_is_a_vandermonde_matrix_made_systematic():
    """So the shards that hold xʲ at x = 0, …, 9 have the parity xʲ at x = 10, …, 13."""
    slow = SlowField(make_field({"order": 256, "modulus": 0x11D}))
    rows = [[1] * 14] + [[slow.integer(slow.element(x) ** j) for x in range(14)] for j in range(1, 10)]
    assert Encoder("klauspost", data=10, parity=4).encode([row[:10] for row in rows]).tolist() == rows


@pytest.mark.parametrize("word", [0x7CD215D8, 0x7A89C197], ids=["synchronisation", "idle"])
def test_the_fixed_words_of_pocsag(word):
    bits = list(map(int, f"{word:032b}"))
    assert Encoder("pocsag").encode(bits[:21]).tolist() == bits


def test_the_weights_of_the_golay_code():
    weights = Encoder("golay-24").weight_distribution()
    assert {weight: count for weight, count in enumerate(weights) if count} == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}


@pytest.mark.parametrize(
    ("name", "members", "cause"),
    [
        ("cssds", {}, "did you mean ccsds"),
        ("dvb", {"length": 200}, "dvb fixes the member length"),
        ("qr", {"length": 26, "dimension": 16, "field": 256}, "qr fixes the member field"),
        ("ccsds", {"basis": [1, 2, 4, 8, 16, 32, 64, 128]}, "ccsds fixes the member basis"),
        ("qr", {"length": 26}, "dimension is missing"),
        ("ccsds", {"errors": 12}, "16 or 8"),
        ("ccsds", {"length": 32}, "from 33 to 255"),
        ("zfec", {"data": 200, "parity": 57}, "257"),
        ("raid6", {"data": 255}, "from 1 to 254"),
        ("hamming", {"length": 8}, r"2\^r - 1"),
        ("linux-bch", {"data_bytes": 4096, "errors": 8}, r"fewer than 2\^15 bits"),
        ("linux-bch", {"data_bytes": 512, "errors": 8, "extension": 2**16}, "Linux takes only"),
    ],
)
def test_bad_members(name, members, cause):
    with pytest.raises(InputError, match=cause):
        Encoder(name, **members)
