"""Whatever the bytes, a reader gives integers or an InputError."""

import random
from functools import partial

import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.grammar import element_names
from planecode.app.readers import shapes
from planecode.app.readers.positions import read_positions
from planecode.app.readers.table import Spelling
from tests.app.readers.test_literals import SOURCE_CODE
from tests.app.readers.test_pastes import SAME_MESSAGES
from tests.app.readers.test_readers import SAME_POINTS, as_bytes, ignore

READERS = [
    shapes.read_points,
    shapes.read_list,
    shapes.read_polynomial,
    partial(shapes.read_messages, width=1),
    partial(shapes.read_messages, width=2),
    partial(shapes.read_words, width=3, spelling=Spelling(9, is_hexadecimal=True)),
    partial(shapes.read_messages, width=3, spelling=Spelling(9)),
    partial(shapes.read_words, width=None, spelling=Spelling(order=16, is_hexadecimal=True)),
    partial(shapes.read_messages, width=None, spelling=Spelling(order=2)),
    partial(read_positions, length=6),
]
SAMPLES = [as_bytes(sample) for sample in [*SAME_POINTS.values(), *SAME_MESSAGES.values(), *SOURCE_CODE.values()]]
SAMPLES += [b"0110\n1?00", b"dead beef\nc0ffee"]
PIECES = [*"[](){}<>,;:\"'\\\n\r\t #@~?-+.e0x²٣\0", "{@", "null", "1e9999", "sep=", '"x":', "```", "[]", "{}", "9" * 50]
PIECES += ["\n> ", "\n? ", "%1 =", "Mod(", "m0", "m1", "=", "|", "--", "a", "Z(3)"]
PIECES += ["GF(", "Poly(", "Column 1", "\no1 : "]


def mutated(rng):
    data = bytearray(rng.choice(SAMPLES))
    for _ in range(rng.randint(1, 5)):
        start = rng.randint(0, len(data))
        piece = rng.choice([rng.choice(PIECES).encode()] * 3 + [b"", rng.randbytes(1), rng.choice(SAMPLES)[-9:]])
        data[start : start + rng.choice([0, 0, 1, 3, 20])] = piece
    return bytes(data)


def read_or_refused(read, data):
    try:
        result = read(data, ignore)
    except InputError as refusal:
        assert len(str(refusal)) < 400
        return False
    if isinstance(result, list):
        entries = [entry for row in result for entry in (row if isinstance(row, list) else [row])]
        assert all(entry is None or type(entry) is int or element_names(entry) for entry in entries)
    return True


@pytest.mark.parametrize("seed", range(3))
def test_mutated_files(seed):
    rng = random.Random(seed)
    outcomes = {read_or_refused(read, data) for data in (mutated(rng) for _ in range(400)) for read in READERS}
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "piece",
    [
        " ",
        "\n",
        "[",
        "[1",
        "1",
        "1 ",
        ",",
        '"',
        "'",
        "a",
        "#",
        "1,234",
        "\\\n",
        "x=",
        "> (",
        "Mod( ",
        ", ",
        "a + ",
        "|-",
        "x1",
        "GF(1",
        "/*0x",
        "int a[] = {};",
    ],
)
def test_long_repeats_end(piece):
    """A pattern that backtracks would not end on these."""
    for data in (piece * 20_000 + "!", "[" + piece * 20_000 + "!]"):
        assert not read_or_refused(shapes.read_points, data.encode())
        read_or_refused(shapes.read_polynomial, data.encode())
