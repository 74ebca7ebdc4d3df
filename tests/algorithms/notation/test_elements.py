import subprocess
import sys

import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import (
    Alphabet,
    read_matrix,
    read_vector,
    read_words,
    symbol_bytes,
    write_elements,
)
from planecode.algorithms.notation.symbols import SymbolError, from_bytes, to_bytes

PRIMES = [2, 17, 257, 2**31 - 1, 2**61 - 1, 2**64 - 59, 2**127 - 1]
ALPHABETS = [Alphabet(p, p) for p in PRIMES] + [Alphabet(2**m, 2) for m in (8, 16, 63, 64, 72)] + [Alphabet(243, 3)]
GF17 = Alphabet(17, 17)


@pytest.mark.parametrize("field", ALPHABETS, ids=lambda field: str(field.order))
def test_every_spelling_of_the_extreme_elements(field):
    values = [0, field.order - 1, 1]
    for spelling in (
        values,
        tuple(values),
        list(map(str, values)),
        [0, str(values[1]), np.int8(1)],
        np.array(values, object),
    ):
        assert read_vector(field, spelling, "v").tolist() == values
    array = read_matrix(field, [values], "v", 3)
    assert write_elements(field, array) == [values if field.order <= 2**53 else list(map(str, values))]
    data = to_bytes(field, array)
    assert data == b"".join(value.to_bytes(symbol_bytes(field.order), "little") for value in values)
    assert from_bytes(field, data, 3).tolist() == [values]
    for outside in (field.order, str(field.order), -field.order, 10**5000):
        with pytest.raises(InputError, match=r"v\[1\] is .*out of range"):
            read_vector(field, [0, outside], "v")


@pytest.mark.parametrize("p", PRIMES)
def test_only_a_prime_field_takes_negative_values(p):
    for spelling in ([-1, 0], ["-1", "0"], np.array([-1, 0], np.int8)):
        assert read_vector(Alphabet(p, p), spelling, "v").tolist() == [p - 1, 0]
        with pytest.raises(InputError, match="-1"):
            read_vector(Alphabet(p * p, p), spelling, "v")
    assert read_vector(Alphabet(p, p), [1 - p, p - 1], "v").tolist() == [1, p - 1]


@pytest.mark.parametrize(
    "value",
    [1.5, 2.0, True, None, "", "1e3", " 1", "1_0", "٣", "0x", "a", "1+1", "2020-12", [1], {}, "9" * 5000, np.True_],
)
@pytest.mark.parametrize("neighbour", [1, "1"])
def test_what_is_no_integer_is_refused_with_its_place(value, neighbour):
    with pytest.raises(InputError, match=r"messages\[1\]\[0\] is") as error:
        read_matrix(GF17, [[neighbour] * 2, [value, neighbour]], "messages", 2)
    assert len(str(error.value)) < 200


@pytest.mark.parametrize(
    "rows",
    [5, "12", None, [1, 2], [[1, 2], [3]], ["12"], [{1: 1, 2: 2}], np.ones((1, 2)), np.ones((1, 2), bool)]
    + [np.ones(shape, int) for shape in ((), (2,), (1, 3), (1, 2, 1))]
    + [np.ma.masked_equal([[1, 2]], 2), np.full((1, 2), 17, np.uint8)],
)
def test_a_wrong_shape_or_type_is_refused(rows):
    with pytest.raises(InputError, match="messages"):
        read_matrix(GF17, rows, "messages", 2)


def test_erased_symbols_are_none_or_masked():
    for words in ([[1, None], ["3", 4]], np.array([[1, None], [3, 4]]), np.ma.masked_equal([[1, 99], [3, 4]], 99)):
        symbols, erased = read_words(GF17, words, "words", 2)
        assert symbols.tolist() == [[1, 0], [3, 4]] and erased.tolist() == [[False, True], [False, False]]


def test_bytes_are_checked_except_at_ignored_places():
    with pytest.raises(SymbolError, match="word 11 has 200 at position 1") as error:
        from_bytes(GF17, bytes([1, 2, 3, 200]), 2, "word", 10)
    assert (error.value.word, error.value.position, error.value.value) == (10, 1, 200)
    assert from_bytes(GF17, bytes([1, 2, 3, 200]), 2, ignored=np.array([1])).tolist() == [[1, 0], [3, 0]]
    with pytest.raises(InputError, match="3 bytes"):
        from_bytes(GF17, bytes(3), 2)


def test_symbol_sizes():
    orders = [2, 256, 257, 2**16, 2**16 + 1, 2**32 + 15, 2**64, 2**64 + 13, 2**255 - 19]
    assert [symbol_bytes(order) for order in orders] == [1, 1, 2, 2, 4, 8, 8, 9, 32]


def test_a_client_reads_elements_without_numba():
    program = "import sys, planecode.algorithms.notation.symbols, planecode.algorithms.limits; "
    subprocess.run([sys.executable, "-c", program + "assert 'numba' not in sys.modules"], check=True)
