"""A standard's name gives another program's bytes, and each of the two mends what the other wrote."""

import ctypes
from ctypes.util import find_library

import numpy as np
import pytest

from benchmarks.peers.ckzg import cell_computer
from planecode import Encoder, InputError


def shared_library(name):
    if not (path := find_library(name)):
        pytest.skip(f"needs lib{name}")
    return ctypes.CDLL(path)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def check_words(code, encode, decode, rng):
    """The peer's two functions take and give one row. It corrects as many errors as we do."""
    message = rng.integers(code.order, size=code.k).astype(code.dtype)
    word = code.encode(message)
    assert list(encode(message)) == word.tolist()
    wrong = rng.choice(code.n, (code.description["designed_distance"] - 1) // 2, replace=False)
    word[wrong] = (word[wrong] + rng.integers(1, code.order, len(wrong))) % code.order
    assert code.decode(word).tolist() == list(decode(word)) == message.tolist()


def stripe(code, rng):
    return code.encode_shards(rng.integers(256, size=(code.k, 128), dtype=np.uint8))


def only(shards, kept):
    return [shard if i in kept else None for i, shard in enumerate(shards)]


def pointers(shards):
    return (ctypes.c_void_p * len(shards))(*(shard.ctypes.data for shard in shards))


@pytest.mark.parametrize(
    ("name", "length", "dimension", "settings"),
    [
        ("qr", 26, 16, {}),
        ("qr", 255, 245, {}),
        ("data-matrix", 24, 12, {"prim": 0x12D, "fcr": 1}),
    ],
)
def test_reedsolo(name, length, dimension, settings, rng):
    peer = pytest.importorskip("reedsolo").RSCodec(length - dimension, **settings)
    code = Encoder(name, length=length, dimension=dimension)
    check_words(code, lambda message: peer.encode(bytes(message)), lambda word: peer.decode(bytes(word))[0], rng)


@pytest.mark.parametrize(
    ("name", "members", "settings"),
    [  # bits, modulus, first root, the generator's logarithm, parity symbols, symbols cut off
        ("dvb", {}, (8, 0x11D, 0, 1, 16, 51)),
        ("atsc", {}, (8, 0x11D, 0, 1, 20, 48)),
        ("otn", {}, (8, 0x11D, 0, 1, 16, 0)),
        ("kr4", {}, (10, 0x409, 0, 1, 14, 495)),
        ("kp4", {}, (10, 0x409, 0, 1, 30, 479)),
        ("ccsds-conventional", {"errors": 8}, (8, 0x187, 120, 11, 16, 0)),
    ],
)
def test_libfec_with_a_standards_parameters(name, members, settings, rng):
    fec = shared_library("fec")
    fec.init_rs_int.restype = ctypes.c_void_p
    codec = ctypes.c_void_p(fec.init_rs_int(*settings))
    code = Encoder(name, **members)
    assert (code.n - code.k, code.order - 1 - code.n) == settings[-2:]

    def encode(message):
        word = np.resize(message, code.n).astype(np.uintc)
        fec.encode_rs_int(codec, word.ctypes, word[code.k :].ctypes)
        return word

    def decode(word):
        word = word.astype(np.uintc)
        fec.decode_rs_int(codec, word.ctypes, None, 0)
        return word[: code.k]

    check_words(code, encode, decode, rng)
    fec.free_rs_int(codec)


@pytest.mark.parametrize(("name", "suffix"), [("ccsds", "ccsds"), ("ccsds-conventional", "8")])
@pytest.mark.parametrize("length", [255, 100])
def test_libfecs_own_ccsds(name, suffix, length, rng):
    fec = shared_library("fec")

    def encode(message):
        word = np.resize(message, length)
        fec[f"encode_rs_{suffix}"](word.ctypes, word[-32:].ctypes, 255 - length)
        return word

    def decode(word):
        word = word.copy()
        fec[f"decode_rs_{suffix}"](word.ctypes, None, 0, 255 - length)
        return word[:-32]

    check_words(Encoder(name, length=length), encode, decode, rng)


@pytest.mark.parametrize("name", ["pdf417", "hamming"])
def test_galois(name, rng):
    galois = pytest.importorskip("galois")
    prime = galois.GF(929 if name == "pdf417" else 2, compile="python-calculate")  # compiling takes far longer
    if name == "pdf417":
        code, peer = Encoder(name, length=20, dimension=12), galois.ReedSolomon(928, 920, field=prime)
    else:
        extension = galois.GF(16, compile="python-calculate")
        code, peer = Encoder(name, length=15), galois.BCH(15, 11, field=prime, extension_field=extension)
    check_words(code, lambda row: peer.encode(row.tolist()).tolist(), lambda row: peer.decode(row.tolist()), rng)


@pytest.mark.parametrize(("size", "errors", "m"), [(512, 8, 13), (1024, 24, 14), *((2, 2, m) for m in range(5, 16))])
def test_bchlib(size, errors, m, rng):
    peer = pytest.importorskip("bchlib").BCH(errors, m=m)
    code = Encoder("linux-bch", data_bytes=size, errors=errors, extension=2**m if size == 2 else None)
    sector = rng.bytes(size)
    word = bytearray(b"".join(code.encode_bytes(sector, bits=True)))
    assert word == sector + peer.encode(sector)
    for position in rng.choice(code.n, errors, replace=False):
        word[position >> 3] ^= 128 >> (position & 7)
    assert b"".join(code.decode_bytes(word, bits=True)) == sector
    data, parity = word[:size], word[size:]
    assert peer.decode(data, parity) == errors
    peer.correct(data, parity)
    assert data == sector


def test_a_parity_that_bchlib_pads_is_refused():
    peer = pytest.importorskip("bchlib").BCH(10, m=6)
    with pytest.raises(InputError, match=f"fills {-(-peer.ecc_bits // 8)} bytes, which Linux pads to {peer.ecc_bytes}"):
        Encoder("linux-bch", data_bytes=1, errors=10, extension=64)


@pytest.mark.parametrize(("data", "parity"), [(1, 2), (3, 7), (10, 4), (200, 56)])
def test_zfec(data, parity, rng):
    zfec = pytest.importorskip("zfec")
    code = Encoder("zfec", data=data, parity=parity)
    shares = list(map(bytes, stripe(code, rng)))
    assert zfec.Encoder(data, code.n).encode(shares[:data]) == shares
    kept = rng.choice(code.n, data, replace=False).tolist()
    assert list(map(bytes, code.recover_shards(only(shares, kept)))) == shares[:data]
    assert zfec.Decoder(data, code.n).decode([shares[i] for i in kept], kept) == shares[:data]


def isal_product(isal, matrix, shards):
    rows, k = matrix.shape
    tables = np.zeros(32 * k * rows, np.uint8)
    isal.ec_init_tables(k, rows, matrix.ctypes, tables.ctypes)
    product = np.zeros((rows, shards.shape[1]), np.uint8)
    isal.ec_encode_data(shards.shape[1], k, rows, tables.ctypes, pointers(shards), pointers(product))
    return product


def isal_inverse(isal, matrix):
    inverse = np.zeros_like(matrix)
    assert isal.gf_invert_matrix(matrix.copy().ctypes, inverse.ctypes, len(matrix)) == 0
    return inverse


@pytest.mark.parametrize(("data", "parity"), [(1, 2), (10, 4), (200, 56)])
def test_isa_l_cauchy(data, parity, rng):
    isal = shared_library("isal")
    code = Encoder("isa-l-cauchy", data=data, parity=parity)
    matrix = np.zeros((code.n, data), np.uint8)
    isal.gf_gen_cauchy1_matrix(matrix.ctypes, code.n, data)
    shards = stripe(code, rng)
    assert np.array_equal(isal_product(isal, matrix, shards[:data]), shards)
    kept = rng.choice(code.n, data, replace=False)
    assert np.array_equal(code.recover_shards(only(shards, kept)), shards[:data])
    assert np.array_equal(isal_product(isal, isal_inverse(isal, matrix[kept]), shards[kept]), shards[:data])


@pytest.mark.parametrize("data", [2, 10, 254])
def test_isa_l_raid6(data, rng):
    isal = shared_library("isal")
    code = Encoder("raid6", data=data)
    ours = stripe(code, rng)
    theirs = np.zeros_like(ours)
    theirs[:data] = ours[:data]
    isal.pq_gen_base(code.n, ours.shape[1], pointers(theirs))  # the other versions need aligned shards
    assert np.array_equal(theirs, ours)
    assert isal.pq_check_base(code.n, ours.shape[1], pointers(ours)) == 0
    assert np.array_equal(code.recover_shards([None, None, *theirs[2:]]), ours[:data])


def test_ckzg(rng):
    pytest.importorskip("ckzg")
    code = Encoder("ethereum-cells")
    blob = b"".join((int.from_bytes(rng.bytes(40)) % code.order).to_bytes(32) for _ in range(code.k))
    cells = cell_computer()(blob)
    assert b"".join(code.encode_bytes(blob, byteorder="big")) == b"".join(cells)
    is_lost = rng.permutation(128) < 64
    received = b"".join(bytes(len(cell)) if lost else cell for cell, lost in zip(cells, is_lost, strict=True))
    assert b"".join(code.recover_bytes(received, is_lost.repeat(64), byteorder="big")) == blob
