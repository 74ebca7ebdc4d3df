import numpy as np
import pytest
from numba import njit

from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.kernels.loading.cpu import cpu_features
from planecode.algorithms.kernels.packed.carryless import products_with
from planecode.algorithms.kernels.vector import pointer
from planecode.algorithms.polynomials.arithmetic import multiply
from planecode.algorithms.polynomials.generator import Multiples, PackedMultiples


def carryless(a, b):
    product = 0
    for shift in range(b.bit_length()):
        product ^= (b >> shift & 1) * a << shift
    return product


def divided(a, g):
    quotient = 0
    while (shift := a.bit_length() - g.bit_length()) >= 0:
        quotient |= 1 << shift
        a ^= g << shift
    return quotient, a


def rows(numbers, bits, filling=0):
    spare = -bits % 8
    data = b"".join((number << spare | filling % 2**spare).to_bytes((bits + 7) // 8) for number in numbers)
    return np.frombuffer(data, np.uint8).reshape(len(numbers), -1)


EDGES = (1, 7, 8, 63, 64, 65, 128, 511, 512, 513)
SIZES = [(k, r) for k in EDGES for r in EDGES] + [(4096, 104), (8192, 560), (30_000, 20_000)]


def test_packed_rows_against_integers():
    rng = np.random.default_rng(0)
    for k, r in SIZES:
        n = k + r
        g = 1 << r | int.from_bytes(rng.bytes(r)) % 2**r
        code = PackedMultiples(np.array([g >> i & 1 for i in range(r + 1)]), n)
        messages = [2**k - 1, int.from_bytes(rng.bytes(k)) % 2**k]
        given = rows(messages, k, filling=-1)
        assert (code.multiply(given) == rows([carryless(m, g) for m in messages], n)).all()
        assert (code.append_parity(given) == rows([m << r | divided(m << r, g)[1] for m in messages], n)).all()
        words = [2**n - 1, int.from_bytes(rng.bytes(n)) % 2**n]
        heads, remainders = code.split(rows(words, n, filling=-1))
        assert (heads == rows([word >> r for word in words], k)).all()
        assert (remainders == rows([divided(word, g)[1] for word in words], r)).all()
        assert (code.quotients(heads) == rows([divided(word, g)[0] for word in words], k)).all()


@pytest.mark.parametrize("kept", [set(), {"pclmul"}])
def test_narrower_cpus(kept):
    product, dot = products_with(lambda: kept & cpu_features())
    both = njit(lambda a, b: (product(a[0], b[0]), dot(pointer(a), pointer(b), 16)))
    a, b = np.random.default_rng(1).integers(2**64, size=(2, 16), dtype=np.uint64)
    a[0] = b[0] = 2**64 - 1
    terms = [carryless(x, y) for x, y in zip(a.tolist(), b.tolist(), strict=True)]
    assert both(a, b) == (divmod(terms[0], 2**64), divmod(np.bitwise_xor.reduce(np.array(terms, object)), 2**64))


@pytest.mark.parametrize(("p", "degree"), [(2, 1), (3, 1), (2, 4), (2**89 - 1, 1)])
@pytest.mark.parametrize(("k", "r"), [(1, 1), (5, 0), (3, 9), (9000, 6)])
def test_any_field(p, degree, k, r):
    field, rng = build_field(p, default_modulus(p, degree) if degree > 1 else None), np.random.default_rng(k)
    g = field.random(r + 1, rng)
    g[-1] = field.order - 1
    code, messages = Multiples(field, g, k + r), field.random((2, k), rng)
    words = code.multiply(messages)
    assert (words[:, ::-1] == multiply(field, messages[:, ::-1], g)).all()
    assert (code.quotients(words[:, :k]) == messages).all()
    assert (code.append_parity(words[:, :k]) == words).all()
    noise = field.random((2, r), rng)
    words[:, k:] = field.add(words[:, k:], noise)
    assert (code.remainders(words) == noise).all()
    assert code.multiply(messages[:0]).shape == code.append_parity(messages[:0]).shape == (0, k + r)
