"""An encoder keeps nothing of its caller's, and goes to other processes whole."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planecode import InputError


def refilled(buffer, *rows):
    for row in rows:
        buffer[:] = row
        yield buffer


@pytest.mark.parametrize("buffer", [lambda n: [0] * n, lambda n: np.zeros(n, np.uint64)], ids=["list", "array"])
def test_an_item_is_taken_before_the_next_is_asked_for(make, line, buffer):
    code, messages, words = line(7, 4), [[0, 1], [0, 2]], [[0, 1, 2, 3], [0, 2, 4, 6]]
    assert code.encode(refilled(buffer(2), *messages)).tolist() == words
    assert np.array(list(code.encode_stream(refilled(buffer(2), *messages)))).tolist() == words
    assert code.recover(refilled(buffer(4), *words)).tolist() == messages
    assert code.decode(refilled(buffer(4), *words)).tolist() == messages
    assert code.encode_shards(refilled(buffer(2), [0, 0], [1, 2])).T.tolist() == words
    assert code.evaluate(refilled(buffer(2), [0, 1], [0, 0])).tolist() == words[0]
    masks = refilled(np.zeros(4, bool), [1, 0, 0, 0], [0, 0, 0, 1])
    assert code.recover([[5, 1, 2, 3], [0, 2, 4, 5]], masks).tolist() == messages
    assert b"".join(code.encode_bytes(refilled(bytearray(2), *messages))) == bytes(words[0] + words[1])
    given = make("points", field=7, points=refilled(buffer(2), *messages), x_degree=0, y_degree=1)
    assert given.points().tolist() == messages


def test_what_went_in_or_came_out_may_be_changed(make):
    points = np.array([[1, 2], [3, 4]], np.uint64)
    code = make("points", field=7, points=points, x_degree=0, y_degree=1, strategy="reshape", reshaping_sequence=[2, 1])
    before = copy.deepcopy(code.registration())
    for array in (points, code.points(), code.monomials(), code.information_set(), code.generator_matrix()):
        array[:] = 0
    code.registration()["reshaping_sequence"].clear()
    assert code.registration() == before and code.points().tolist() == [[1, 2], [3, 4]]
    assert code.recover([2, 4]).tolist() == [0, 1]


@pytest.mark.parametrize("field", [101, 256, 2**127 - 1, "2^70"])
def test_a_copy_is_the_same_encoder(line, field):
    code = line(field, 5)
    word = code.encode([3, 1]).tolist()
    assert code.recover(word, [0]).tolist() == [3, 1]
    for twin in (copy.copy(code), copy.deepcopy(code), pickle.loads(pickle.dumps(code))):
        assert twin.id == code.id and twin.encode([3, 1]).tolist() == word
        assert twin.decode([9, *word[1:]]).tolist() == [3, 1]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes(line, method):
    code = line(2**127 - 1, 5)
    with multiprocessing.get_context(method).Pool(2) as pool:
        words = pool.map_async(code.encode, [[v, 1] for v in range(8)]).get(300)
        with pytest.raises(InputError) as refusal:
            pool.apply_async(code.encode, [[[0, 1], [1, 0.5]]]).get(300)
    assert [word.tolist() for word in words] == [list(range(v, v + 5)) for v in range(8)]
    assert (refusal.value.word, refusal.value.position) == (1, 1)


def test_forked_processes_and_threads_do_not_share_a_connection(line):
    code = line(101, 5)

    def work(start):
        assert all(code.encode([v, 1]).tolist() == list(range(v, v + 5)) for v in range(start, start + 20))

    work(0)
    children = [multiprocessing.get_context("fork").Process(target=work, args=[20 * t], daemon=True) for t in range(4)]
    for child in children:
        child.start()
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(work, [1, 2, 3]))
    for child in children:
        child.join(300)
    assert [child.exitcode for child in children] == [0] * 4


@pytest.mark.parametrize("field", [65537, 2**127 - 1])
def test_big_endian_bytes(line, field):
    code = line(field, 4)

    def big(*symbols):
        return b"".join(symbol.to_bytes(code.symbol_bytes, "big") for symbol in symbols)

    assert b"".join(code.encode_bytes(big(255, 1), byteorder="big")) == big(255, 256, 257, 258)
    assert b"".join(code.recover_bytes(big(0, 256, 257, 258), [0], byteorder="big")) == big(255, 1)
    assert b"".join(code.decode_bytes(big(0, 256, 257, 258), byteorder="big")) == big(255, 1)
    with pytest.raises(InputError, match="byteorder=big"):
        list(code.encode_bytes(big(255, 1)))
    with pytest.raises(InputError, match="little or big"):
        code.encode_bytes(b"", byteorder="network")
