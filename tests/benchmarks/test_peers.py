"""Each peer computes what Planecode does, so that the benchmark compares like with like."""

import numpy as np
import pytest

from benchmarks.peers import flint_peers
from benchmarks.peers.blas import blas_evaluation
from benchmarks.peers.galois_peers import galois_parity, galois_product
from benchmarks.peers.isal import isal_parity, isal_product, isal_stripes
from benchmarks.peers.job import NotInstalled, require
from benchmarks.peers.leopard import leopard_parity
from benchmarks.peers.libfec import Libfec, with_errors
from benchmarks.peers.ntl import ntl_compmod
from benchmarks.reference import as_rows, check_by_horner
from benchmarks.workloads import PRIME_31, PRIME_61, Workload, composition, fibred_points, hermitian, product
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support


def output(peer, *arguments):
    try:
        job = peer(*arguments)
    except NotInstalled as install:
        pytest.skip(str(install))
    return job.read(job.run())


def assert_agrees(peer, workload: Workload):
    assert np.array_equal(output(peer, *workload.peer_input()), workload.code().encode(workload.messages(1))[0])


@pytest.mark.parametrize("p", [PRIME_31, PRIME_61])
@pytest.mark.parametrize(
    "peer", [blas_evaluation, flint_peers.nuesken_ziegler_evaluation, flint_peers.row_by_row_horner]
)
def test_evaluation(peer, p, monkeypatch):
    monkeypatch.setattr(flint_peers, "_LEAF", 16)
    assert_agrees(peer, fibred_points(p, 150, 2, 7, 5))


@pytest.mark.parametrize("p", [2**31 - 1, 2**61 - 1])
def test_blas_is_exact_with_the_largest_limbs(p, monkeypatch):
    field, half = make_field(p), p // 2
    extremes = field.array([c % p for c in (half, -half + 9, half - 2**15, half - 2**19 - 2**39, -1)])
    f = extremes[:, None] - np.random.default_rng(0).integers(8, size=(5, 256), dtype=np.uint64)
    monkeypatch.setattr(type(field), "powers", lambda *_: f.T)  # no true powers are all this large
    values = output(blas_evaluation, Evaluation(field, Support.box(255, 4), extremes, extremes), f)
    sums = f.astype(object) @ f.astype(object).T
    assert values.tolist() == [sum(sums[j, t] * y**j for j in range(5)) % p for t, y in enumerate(extremes.tolist())]


@pytest.mark.parametrize("p", [PRIME_31, PRIME_61])
def test_bivariate_composition(p):
    assert_agrees(flint_peers.nuesken_ziegler_composition, composition(p, 53, True))


@pytest.mark.parametrize("peer", [flint_peers.compose_mod, ntl_compmod])
def test_univariate_composition(peer):
    assert_agrees(peer, composition(PRIME_31, 20, False))


@pytest.fixture(scope="module")
def uncompiled_galois():
    """Compiling its product would take longer than all these tests."""
    try:
        field = require("galois", "galois").GF(256, compile="python-calculate")
    except NotInstalled:
        field = None
    yield
    if field:
        field.compile("auto")


@pytest.mark.parametrize("peer", [isal_parity, galois_parity])
def test_parity_symbols(peer, uncompiled_galois):
    code, messages = product(256, 6).code(), product(256, 6).messages(70)
    assert np.array_equal(output(peer, code.generator_matrix()[:, 9:], messages), code.encode(messages)[:, 9:])


def test_stripes():
    field = make_field(256)
    matrix = field.random((3, 5), np.random.default_rng(0))
    shards = field.random((5, 100), np.random.default_rng(1))
    assert np.array_equal(output(isal_stripes, matrix, list(map(bytes, shards)), 2), field.matmul(matrix, shards))


@pytest.mark.parametrize("peer", [isal_product, galois_product])
def test_rows_then_columns(peer, uncompiled_galois):
    workload = product(256, 8)
    line = workload.code(ys=[0], y_degree=0, systematic=True).generator_matrix()
    messages = workload.messages(70)
    words = output(peer, line[:, 4:], messages.reshape(-1, 4, 4))
    assert np.array_equal(words, workload.code(systematic=True).encode(messages))


def test_reed_solomon_round_trip():
    messages = product(256, 8).messages(64)
    assert np.array_equal(output(leopard_parity, [shard.tobytes() for shard in messages.T], 8), messages.T)


@pytest.mark.parametrize("workload", [hermitian(16), product(257, 4)], ids=lambda workload: workload.name)
def test_horner_check_accepts_a_codeword_and_no_other_word(workload):
    code, (message,) = workload.code(), workload.messages(1)
    arguments = code.describe()["field"], as_rows(code.monomials(), message), code.points()
    (word,) = code.encode(message[None])
    check_by_horner(*arguments, word, "a codeword")
    word[-1] ^= 1
    with pytest.raises(ArithmeticError):
        check_by_horner(*arguments, word, "another word")


@pytest.mark.parametrize(("order", "n", "k", "root"), [(256, 255, 223, 1), (256, 60, 41, 112), (1024, 700, 650, 0)])
def test_libfec_has_our_codewords_and_decodes_them(order, n, k, root):
    body = {"kind": "reed-solomon", "field": order, "length": n, "dimension": k, "first_root": root, "systematic": True}
    workload = Workload("", body)
    code, messages = workload.code(), workload.messages(30)
    words = with_errors(code.field, code.encode(messages), (n - k) // 2)
    assert np.array_equal(output(lambda: Libfec(code.field, n, k, root).decoding(words)), messages)
    assert np.array_equal(Libfec(code.field, n, k, root).encode(messages), code.encode(messages))
