"""Recovery from bytes to bytes over large primes."""

import hashlib

import numpy as np
import pytest

from planecode import Encoder, InputError
from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.fields import limbs

BLS12_381 = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
NINE_BYTES = 25 * 2**64 + 1


def line(p, n, k, systematic, **axis):
    return Encoder("reed-solomon", field=p, xs={"roots_of_unity": n, **axis}, dimension=k, systematic=systematic)


def random_bytes(code, count, byteorder):
    rng = np.random.default_rng(count)
    symbols = [code.order - 1] + [int.from_bytes(rng.bytes(40)) % code.order for _ in range(count * code.k - 1)]
    return b"".join(symbol.to_bytes(code.symbol_bytes, byteorder) for symbol in symbols)


def blotted(code, words, erased):
    """With no element at the erased positions."""
    symbols = np.frombuffer(words, np.uint8).reshape(-1, code.n, code.symbol_bytes).copy()
    symbols[:, erased] = 255
    return symbols.tobytes()


def test_blob_has_the_cells_of_ckzg_and_comes_back_with_few_integers(monkeypatch):
    code = line(BLS12_381, 8192, 4096, True, bit_reversed=True)
    blob = b"".join(pow(3, 1000 + i, BLS12_381).to_bytes(32) for i in range(4096))
    cells = b"".join(code.encode_bytes(blob, byteorder="big"))
    assert (
        hashlib.sha256(cells).hexdigest() == "af139268b1f9c5a8beb02bebd38d053763d892b0272b09b5f17cab3c456c2c3f"
    )  # from ckzg 2.1.8

    converted = []
    for name in ("to_limbs", "from_limbs"):
        convert = getattr(limbs, name)
        monkeypatch.setattr(limbs, name, lambda a, *rest, by=convert: converted.append(len(a)) or by(a, *rest))
    for unit in (4096, 64, 1):
        erased = (np.random.default_rng(unit).permutation(8192 // unit) % 2 == 0).repeat(unit)
        assert b"".join(code.recover_bytes(blotted(code, cells, erased), erased, byteorder="big")) == blob
    assert set(converted) == {1}  # constants, and the one inverse


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize(
    ("p", "k", "byteorder", "axis"),
    [(BLS12_381, 256, "big", {"bit_reversed": True}), (NINE_BYTES, 300, "little", {"shift": 7})],
)
def test_any_erasures_take_no_general_way(monkeypatch, systematic, p, k, byteorder, axis):
    code, rng = line(p, 512, k, systematic, **axis), np.random.default_rng(k)
    messages = random_bytes(code, 3, byteorder)
    words = b"".join(code.encode_bytes(messages, byteorder=byteorder))
    monkeypatch.delattr(PreparedCode, "recoverer")
    most = code.n - k
    for erased in ([], [0], [511], range(most), range(k, 512), range(1, 512, 4), rng.permutation(512)[:most]):
        erased = list(map(int, erased))
        assert b"".join(code.recover_bytes(blotted(code, words, erased), erased, byteorder=byteorder)) == messages


@pytest.mark.parametrize("systematic", [False, True])
def test_faults_are_named(systematic):
    code = line(BLS12_381, 256, 128, systematic, bit_reversed=True)
    words = b"".join(code.encode_bytes(random_bytes(code, 3, "little")))
    for erased in ([], list(range(127)), list(range(128, 200))):
        for position in (127, 255):
            at = 32 * (256 + position)
            symbol = int.from_bytes(words[at : at + 32], "little")
            for wrong, cause in ((symbol ^ 1, "no codeword fits"), (symbol + BLS12_381, "word 2 has .* out of range")):
                with pytest.raises(InputError, match=cause):
                    list(code.recover_bytes(words[:at] + wrong.to_bytes(32, "little") + words[at + 32 :], erased))
    with pytest.raises(InputError, match="more than one message"):
        list(code.recover_bytes(words, list(range(129))))
