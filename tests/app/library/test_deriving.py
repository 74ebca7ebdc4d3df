import numpy as np
import pytest

from planecode import Encoder, InputError

HAMMING = ["1000110", "0100101", "0010011", "0001111"]


def test_each_method_is_one_more_step(make):
    members = {"field": 16, "length": 16, "dimension": 11}
    code = make("reed-solomon", **members).shorten({1}).puncture(np.array([0])).subfield_subcode(4)
    code = code.extend().dual().square()
    steps = [{"shorten": [1]}, {"puncture": [0]}, {"subfield": 4}, "extend", "dual", "square"]
    expected = Encoder("reed-solomon", **members, derive=steps)
    assert (code.id, code.order, code.description["systematic"]) == (expected.id, 4, True)
    assert code.registration()["derive"] == steps
    assert np.array_equal(code.generator_matrix(), expected.generator_matrix())
    with pytest.raises(InputError, match="position 15"):
        code.puncture([15])


def test_a_code_that_interpolates_loses_only_that(make):
    code = make("product", field=7, xs=range(3), ys=range(3), x_degree=1, y_degree=1, interpolation_y_degree=2)
    assert code.dual().k == 5


@pytest.mark.parametrize("systematic", [False, True])
def test_a_matrix_has_every_operation(make, systematic):
    rng = np.random.default_rng(0)
    code = make("linear", field=256, generator_matrix=rng.integers(256, size=(3, 7)), systematic=systematic)
    assert code.description["designed_distance"] == 5
    shards = rng.integers(256, size=(3, 200), dtype=np.uint8)
    encoded = code.encode_shards(shards)
    assert np.array_equal(encoded.T, code.encode(shards.T))
    assert np.array_equal(code.recover_shards([None, encoded[1], None, *encoded[3:6], None]), shards)
    words = encoded.T.copy()
    words[:, [0, 5]] ^= 9
    assert b"".join(code.decode_bytes(words.tobytes())) == shards.T.tobytes()


@pytest.mark.parametrize("rows", [HAMMING, HAMMING[::-1]])
def test_packed_bits(make, rows):
    code = make("linear", field=2, generator_matrix=rows)
    messages = np.arange(16, dtype=np.uint8)[:, None] << 4
    words = np.frombuffer(b"".join(code.encode_bytes(messages.tobytes(), bits=True)), np.uint8)
    assert np.array_equal(words, np.packbits(code.encode(np.unpackbits(messages, axis=1, count=4)), axis=1).ravel())
    assert b"".join(code.decode_bytes((words ^ 16).tobytes(), bits=True)) == messages.tobytes()
    assert b"".join(code.recover_bytes(words.tobytes(), bits=True)) == messages.tobytes()


def test_a_matrix_as_text_as_a_file_and_as_booleans(tmp_path):
    matrix = np.array([list(map(int, row)) for row in HAMMING])
    np.savetxt(path := tmp_path / "hamming.txt", matrix)
    spellings = matrix, matrix.astype(bool), str(matrix), HAMMING, path
    assert len({Encoder("linear", field=2, generator_matrix=rows).id for rows in spellings}) == 1
    with pytest.raises(InputError, match=r"pathlib\.Path"):
        Encoder("linear", field=2, generator_matrix=str(path))
