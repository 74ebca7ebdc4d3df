"""Every method gives, on a basis, what it gives without one on the elements that the symbols stand for."""

import pickle

import numpy as np
import pytest

from planecode import Encoder, InputError
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.kernels.binary.byte_paths import available_paths

CODES = {
    "cyclic": ("reed-solomon", 8, {"length": 40, "dimension": 30, "first_root": 1, "systematic": True}),
    "plain": ("reed-solomon", 4, {"length": 16, "dimension": 6}),
    "two bytes": ("reed-solomon", 10, {"length": 14, "dimension": 10, "systematic": True}),
    "programs": ("reed-solomon", 16, {"length": 1024, "dimension": 512, "systematic": True}),
    "programs on bytes": ("reed-solomon", 8, {"length": 255, "dimension": 223, "first_root": 3, "systematic": True}),
    "plain programs": ("reed-solomon", 12, {"length": 1024, "dimension": 512}),
    "curve": ("hermitian", 4, {"dimension": 20, "systematic": True}),
    "derived": ("bch", 2, {"length": 15, "designed_distance": 5, "derive": ["extend"]}),
    "one word": ("reed-solomon", 33, {"length": 8, "dimension": 4, "systematic": True}),
    "large": ("reed-solomon", 70, {"length": 8, "dimension": 4, "systematic": True}),
}


def random_basis(m, rng):
    basis = [1 << i for i in range(m)]
    for _ in range(4 * m):
        i, j = rng.choice(m, 2, replace=False)
        basis[i] ^= basis[j]
    return basis if basis != [1 << i for i in range(m)] else basis[::-1]


def elements_of(symbols, basis):
    symbols = np.asarray(symbols)
    total = np.zeros_like(symbols)
    for i, element in enumerate(basis):
        total ^= (symbols >> i & 1) * np.array(element, symbols.dtype)
    return total


class Pair:
    def __init__(self, kind, m, members):
        self.rng = np.random.default_rng(m)
        self.basis = random_basis(m, self.rng)
        self.code = Encoder(kind, field=2**m, basis=self.basis, **members)
        self.usual = Encoder(kind, field=2**m, **members)

    def messages(self, count):
        shape = count, self.code.k
        return self.rng.integers(min(self.code.order, 2**63), size=shape).astype(self.code.dtype)

    def agree(self, symbols, elements):
        return np.array_equal(elements_of(symbols, self.basis), elements)


@pytest.fixture(scope="module", params=CODES)
def pair(request):
    return Pair(*CODES[request.param])


@pytest.mark.parametrize("count", [1, 131])
def test_batches(pair, count):
    code = pair.code
    messages = pair.messages(count)
    given = messages.copy()
    words = code.encode(messages)
    assert pair.agree(words, pair.usual.encode(elements_of(messages, pair.basis)))
    words[:, 1] ^= 1
    damaged = words.copy()
    assert (code.decode(words) == given).all()
    assert (code.recover(words, erased=[1]) == given).all()
    assert (messages == given).all() and (words == damaged).all()


def test_one_word_after_another(pair):
    """The later calls take the direct way."""
    code = pair.code
    messages = pair.messages(8)
    for message, expected in zip(messages, code.encode(messages), strict=True):
        word = code.encode(message)
        assert (word == expected).all()
        word[0] ^= 1
        assert (code.decode(word) == message).all()
        assert (code.recover(word, erased=[0]) == message).all()


def test_streams(pair):
    code = pair.code

    def as_bytes(rows):
        return b"".join(int(symbol).to_bytes(code.symbol_bytes, "little") for symbol in rows.ravel())

    messages = pair.messages(3)
    words = code.encode(messages)
    assert b"".join(code.encode_bytes(as_bytes(messages))) == as_bytes(words)
    words[:, 2] ^= 1
    assert b"".join(code.decode_bytes(as_bytes(words))) == as_bytes(messages)
    assert b"".join(code.recover_bytes(as_bytes(words), erased=[2])) == as_bytes(messages)


@pytest.mark.parametrize("width", [5, 1100])
def test_shards(pair, width):
    code = pair.code
    width = min(width, 20) if code.order > 2**16 else width
    messages = pair.messages(width)
    data = messages.T.copy()
    shards = code.encode(messages).T.copy()
    survivors = [None, shards[1], None, *shards[3:]]
    corrupt = shards.copy()
    corrupt[1] ^= 1
    for _ in range(2):  # the second time by the direct way
        assert (code.encode_shards(data) == shards).all()
        assert (code.encode_shards(list(data), out=np.empty_like(shards)) == shards).all()
        assert (code.recover_shards(survivors) == data).all()
        assert (code.rebuild_shards(survivors) == shards[[0, 2]]).all()
        assert (code.rebuild_shards(survivors, wanted=[2, 1, 2]) == shards[[2, 1, 2]]).all()
    many = code.description["designed_distance"] - 1
    assert (code.rebuild_shards([None] * many + list(shards[many:])) == shards[:many]).all()
    decoded = code.decode_shards(corrupt)
    assert (decoded.shards == data).all() and list(decoded.corrupt) == [1]
    if code.description["systematic"]:
        parity = code.encode_shards(data, parity_only=True)
        code.update_shards(parity, 0, data[0], data[1])
        assert (parity == code.encode_shards([data[1], *data[1:]], parity_only=True)).all()


def test_lists_and_the_lightest_word_are_in_the_basis_but_matrices_and_polynomials_are_not():
    pair = Pair("reed-solomon", 4, {"length": 15, "dimension": 3})
    code = pair.code
    (message,) = pair.messages(1)
    word = code.encode(message)
    word[:8] ^= 1
    assert message.tolist() in code.list_decode(word, radius=8).tolist()
    lightest = code.lightest_codeword()
    assert (code.encode(code.recover(lightest)) == lightest).all() and np.count_nonzero(lightest) == 13
    for name in ("generator_matrix", "parity_check_matrix", "points"):
        assert (getattr(code, name)() == getattr(pair.usual, name)()).all()
    assert (code.evaluate("x^2 + 3") == pair.usual.evaluate("x^2 + 3")).all()


def test_the_basis_is_part_of_the_id_and_is_stored():
    pair = Pair(*CODES["plain"])
    code = pair.code
    assert code.id != pair.usual.id
    assert Encoder(**code.registration() | {"basis": [1, 2, 4, 8]}).id == pair.usual.id
    assert code.description["basis"] == code.registration()["basis"] == pair.basis
    messages = pair.messages(2)
    assert (pickle.loads(pickle.dumps(code)).encode(messages) == code.encode(messages)).all()
    assert code.dual().description["basis"] == pair.basis
    assert code.subfield_subcode(4).id == pair.usual.subfield_subcode(4).id


@pytest.mark.parametrize(
    ("field", "basis", "cause"),
    [
        (16, [1, 2, 3, 8], r"basis\[2\] is 3, which is 0 or a sum"),
        (16, [0, 2, 4, 8], r"basis\[0\] is 0"),
        (16, [1, 2, 4], "basis has 3 elements"),
        (16, [1, 2, 4, 16], r"basis\[3\]"),
        (9, [1, 3], r"needs a field GF\(2\^m\)"),
    ],
)
def test_what_is_no_basis(field, basis, cause):
    with pytest.raises(InputError, match=cause):
        Encoder("reed-solomon", field=field, length=8, dimension=4, basis=basis)


@pytest.mark.parametrize("path", available_paths())
@pytest.mark.parametrize("m", [3, 8, 9, 16])
def test_each_path_of_the_kernel(path, m):
    rng = np.random.default_rng(m)
    field = BinaryField(build_field(2, None), default_modulus(2, m), path)
    elements = random_basis(m, rng)
    basis = Basis(field, field.array(elements))
    symbols = field.random((33, 70), rng)[:, 1:]
    read = basis.read(symbols)
    assert (read == elements_of(symbols, elements)).all()
    assert (basis.write.in_place(read) == symbols).all()


@pytest.mark.parametrize("m", [32, 64])
@pytest.mark.parametrize("width", [3, 520])
def test_shards_as_bytes_where_a_symbol_fills_a_machine_word(m, width):
    pair = Pair("reed-solomon", m, {"length": 3, "dimension": 2, "systematic": True})
    code = pair.code
    shards = code.encode(pair.messages(width)).T
    first, second, parity = (shard.tobytes() for shard in shards)
    assert (code.encode_shards([first, second]) == shards).all()
    assert (code.recover_shards([None, memoryview(second), parity]) == shards[:2]).all()
    assert (code.rebuild_shards([None, second, parity]) == shards[:1]).all()
