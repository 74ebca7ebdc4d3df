"""Tables that are derived on first use: a few erasures need none, and the limit binds the others."""

import tracemalloc

import numpy as np
import pytest

from planecode import Encoder, LimitError
from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.limits import Limits

P31 = 2**31 - 1


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("k", "systematic"), [(2, False), (2, True), (40_000, True)])
@pytest.mark.parametrize("erased", [[0], [99_999], [1, 5, 70_000]])
def test_a_few_erasures_take_the_memory_of_a_few_words(k, systematic, erased):
    code = Encoder("reed-solomon", field=P31, length=100_000, dimension=k, systematic=systematic)
    message = np.arange(k) + 5
    word = code.encode(message)
    word[erased] = 0
    found = []
    assert peak_bytes(lambda: found.append(code.recover(word, erased))) < 32 * word.nbytes
    assert np.array_equal(found[0], message)


def stored_under(body, most_bytes):
    """Admitted under the default limits, and loaded under a low one."""
    registration = resolve(body)
    lowered = restore(registration.stored_body(), Limits(max_precompute_bytes=most_bytes))
    return PreparedCode.from_state(lowered, prepare(registration).state())


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "reed-solomon", "field": P31, "length": 20_000, "dimension": 10_000},
        {"kind": "product", "field": P31, "xs": range(5000), "ys": range(4), "x_degree": 2500, "y_degree": 1},
        {"kind": "hermitian", "field": 23**2, "dimension": 6000},
    ],
    ids=lambda body: body["kind"],
)
def test_tables_past_the_limit_are_refused_before_they_are_built(body):
    code = stored_under(body, 2**16)
    word = code.encode(code.field.ones((1, code.message_length)))
    erased = np.arange(code.length)[None] % 7 == 0

    def refused():
        for ask in (lambda: code.recover(word), lambda: code.recover(word, erased), lambda: code.decode(word)):
            with pytest.raises(LimitError, match="PLANECODE_MAX"):
                ask()

    assert peak_bytes(refused) < 400 * code.length


def test_a_systematic_encoder_stays_usable_under_a_lowered_limit():
    xs = np.random.default_rng(0).permutation(10**5)[:3000]
    code = stored_under({"kind": "reed-solomon", "field": P31, "xs": xs, "dimension": 1500, "systematic": True}, 2**10)
    message = code.field.ones((1, 1500))
    assert np.array_equal(code.recover(code.encode(message)), message)
