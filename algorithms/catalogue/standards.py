"""Codes by the names of the standards and programs that use them. A name stands for a systematic registration.

Ids never change, so neither does what a released name stands for. Like `kinds`, this imports no mathematics.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show

if TYPE_CHECKING:
    from planecode.algorithms.fields.base import Field

Members = dict[str, Any]

CCSDS_DUAL_BASIS = (204, 172, 121, 240, 253, 46, 66, 197)
# Those of lib/bch.c, by their degree.
LINUX_MODULI = dict(enumerate((0x25, 0x43, 0x83, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B, 0x402B, 0x8003), 5))
_MOST_SHARDS = 256


class Standard(NamedTuple):
    summary: str  # what has the same bytes
    source: str  # of the parameters
    kind: str
    field: Any
    fill_in: Callable[..., Members]  # from the name's members to the kind's
    example: Mapping[str, Any] = {}  # it has the members that are needed, and no other
    optional: tuple[str, ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(self.example)

    @property
    def members(self) -> tuple[str, ...]:
        return (*self.needs, *self.optional)

    def registration(self, **members: Any) -> Members:
        return {"kind": self.kind, "field": self.field, **self.fill_in(**members), "systematic": True}


def _require(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} is {show(value)}, but must be from {least} to {most}")


def _ccsds(errors: int = 16, length: int = 255) -> Members:
    if errors not in (8, 16):
        raise InputError(f"errors is {show(errors)}, but must be 16 or 8")
    _require("length", length, 2 * errors + 1, 255)
    return {"length": length, "dimension": length - 2 * errors, "first_root": 128 - errors, "generator": 173}


def _ccsds_dual(**members: int) -> Members:
    return _ccsds(**members) | {"basis": list(CCSDS_DUAL_BASIS)}


def _shard_count(data: int, parity: int) -> int:
    _require("data + parity", data + parity, 1, _MOST_SHARDS)
    return data + parity


def _bytes() -> "Field":
    from planecode.algorithms.notation.fields import make_field

    return make_field(256)


def _powers_of_two(count: int) -> list[int]:
    field = _bytes()
    return list(map(int, field.powers(field.array([2]), max(count, 1))[:count, 0]))


def _klauspost(data: int, parity: int) -> Members:
    return {"length": _shard_count(data, parity), "dimension": data}


def _zfec(data: int, parity: int) -> Members:
    return {"xs": [0, *_powers_of_two(_shard_count(data, parity) - 1)], "dimension": data}


def _cauchy(data: int, parity: int) -> Members:
    """With these multipliers, parity i is the sum of data[j] / (i - j)."""
    field = _bytes()
    length = _shard_count(data, parity)
    products = field.ones(length)
    for j in range(data):
        products = field.mul(products, field.array([i ^ j or 1 for i in range(length)]))
    return {"length": length, "dimension": data, "multipliers": field.inv(products).tolist()}


def _raid6(data: int) -> Members:
    _require("data", data, 1, _MOST_SHARDS - 2)
    rows = [[*[0] * i, 1, *[0] * (data - 1 - i), 1, power] for i, power in enumerate(_powers_of_two(data))]
    return {"generator_matrix": rows}


def _linux_bch(data_bytes: int, errors: int, extension: Any = None) -> Members:
    from planecode.algorithms.polynomials.cyclotomic import root_runs

    moduli = LINUX_MODULI if extension is None else _linux_extension(extension)
    for m, modulus in moduli.items():
        N = 2**m - 1
        if m * errors >= N:
            continue
        parity = next(run.degree for run in root_runs(2, N, 1) if run.distance > 2 * errors)
        if 8 * data_bytes + parity > N:
            continue
        if (filled := -(-parity // 8)) < (padded := -(-m * errors // 8)):
            raise InputError(
                f"errors is {errors}, whose parity over GF(2^{m}) fills {filled} bytes, which Linux pads to {padded}: "
                "give a larger extension, or use the kind bch"
            )
        return {
            "length": 8 * data_bytes + parity,
            "designed_distance": 2 * errors + 1,
            "cyclic_length": N,
            "extension": {"order": 2**m, "modulus": modulus},
            "generator": 2,
        }
    sizes = f"data_bytes is {show(data_bytes)} and errors is {show(errors)}"
    raise InputError(f"{sizes}, but over the extension GF(2^{max(moduli)}) a word has fewer than 2^{max(moduli)} bits")


def _linux_extension(spelling: Any) -> dict[int, Any]:
    """Its degree, with its modulus."""
    from planecode.algorithms.notation.fields import MAX_BITS, read_field, read_order

    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    order, own_modulus = read_order(members.get("order"), MAX_BITS, "extension")
    m = order.bit_length() - 1
    if order.bit_count() != 1 or m not in LINUX_MODULI:
        raise InputError(f"extension has {show(order)} elements, but Linux takes only GF(2^5) to GF(2^15)")
    modulus = read_field(spelling)[1] or ()
    return {m: LINUX_MODULI[m] if own_modulus is None and members.get("modulus") is None else list(modulus)}


def _hamming(length: int) -> Members:
    if length < 3 or length & (length + 1):
        raise InputError(f"length is {show(length)}, but must be 2^r - 1, such as 3, 7 or 15")
    return {"length": length, "designed_distance": 3}


def _fixed(**members: Any) -> Callable[..., Members]:
    """These, with whatever the name's own members add."""
    return partial(dict, **members)


def _from_root_zero(summary: str, source: str, field: Any, length: int, dimension: int) -> Standard:
    return Standard(summary, source, "reed-solomon", field, _fixed(length=length, dimension=dimension, first_root=0))


_ETHERNET = {"order": 1024, "modulus": 0x409}
_CCSDS = {"order": 256, "modulus": 0x187}
_GOLAY = {"generator_polynomial": "x^11 + x^10 + x^6 + x^5 + x^4 + x^2 + 1", "length": 23}
_SHARDS = {"data": 10, "parity": 4}

STANDARDS = {
    "qr": Standard(
        "A QR code's block, and reedsolo's default",
        "ISO/IEC 18004",
        "reed-solomon",
        256,
        _fixed(first_root=0),
        {"length": 26, "dimension": 16},
    ),
    "data-matrix": Standard(
        "A Data Matrix barcode's block",
        "ISO/IEC 16022",
        "reed-solomon",
        {"order": 256, "modulus": 0x12D},
        _fixed(first_root=1),
        {"length": 8, "dimension": 3},
    ),
    "pdf417": Standard(
        "A PDF417 barcode",
        "ISO/IEC 15438",
        "reed-solomon",
        929,
        _fixed(first_root=1, generator=3),
        {"length": 9, "dimension": 5},
    ),
    "dvb": _from_root_zero("A packet of DVB television", "ETSI EN 300 744", 256, 204, 188),
    "atsc": _from_root_zero("A packet of ATSC television", "ATSC A/53", 256, 207, 187),
    "otn": _from_root_zero("A block of the optical transport network", "ITU-T G.709", 256, 255, 239),
    "kr4": _from_root_zero("Ethernet's KR4 code", "IEEE 802.3", _ETHERNET, 528, 514),
    "kp4": _from_root_zero("Ethernet's KP4 code", "IEEE 802.3", _ETHERNET, 544, 514),
    "ccsds": Standard(
        "Space telemetry, in the dual basis",
        "CCSDS 131.0-B",
        "reed-solomon",
        _CCSDS,
        _ccsds_dual,
        optional=("errors", "length"),
    ),
    "ccsds-conventional": Standard(
        "Space telemetry, in the conventional basis",
        "CCSDS 131.0-B",
        "reed-solomon",
        _CCSDS,
        _ccsds,
        optional=("errors", "length"),
    ),
    "klauspost": Standard(
        "The default shards of that Go library, and Backblaze's",
        "klauspost/reedsolomon",
        "reed-solomon",
        256,
        _klauspost,
        _SHARDS,
    ),
    "zfec": Standard("The shares of zfec", "zfec", "reed-solomon", 256, _zfec, _SHARDS),
    "isa-l-cauchy": Standard(
        "Shards by ISA-L's Cauchy matrix", "ISA-L, gf_gen_cauchy1_matrix", "reed-solomon", 256, _cauchy, _SHARDS
    ),
    "raid6": Standard("Linux's P and Q", "Linux, lib/raid6", "linear", 256, _raid6, {"data": 4}),
    "ethereum-cells": Standard(
        "The 128 cells of a blob, with big-endian bytes",
        "EIP-7594",
        "reed-solomon",
        "bls12-381-scalar",
        _fixed(xs={"roots_of_unity": 8192, "bit_reversed": True}, dimension=4096),
    ),
    "linux-bch": Standard(
        "A flash sector's parity in Linux and bchlib, as bits",
        "Linux, lib/bch.c",
        "bch",
        2,
        _linux_bch,
        {"data_bytes": 512, "errors": 8},
        optional=("extension",),
    ),
    "hamming": Standard("A cyclic Hamming code", "Hamming, 1950", "bch", 2, _hamming, {"length": 7}),
    "golay": Standard("The binary Golay code", "Golay, 1949", "linear", 2, _fixed(**_GOLAY)),
    "golay-24": Standard("The extended Golay code", "Golay, 1949", "linear", 2, _fixed(**_GOLAY, derive=["extend"])),
    "pocsag": Standard("A pager's word", "ITU-R M.584", "bch", 2, _fixed(length=31, dimension=21, derive=["extend"])),
}
