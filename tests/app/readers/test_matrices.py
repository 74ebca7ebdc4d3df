import io

import numpy as np
import pytest

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.notation.elements import read_matrix as as_elements
from planecode.algorithms.notation.fields import make_field
from planecode.app.readers.matrices import read_matrix
from planecode.app.readers.steps import read_steps
from planecode.app.readers.table import Spelling

H = [[1, 0, 1, 1], [0, 1, 1, 0]]
ALIST = "4 2\n2 3\n1 1 2 1\n3 2\n1 0\n2 0\n1 2\n1 0\n1 3 4\n2 3 0\n"
MARKET = "%%MatrixMarket matrix coordinate pattern general\n% checks\n2 4 5\n1 1\n1 3\n1 4\n2 2\n2 3\n"


def read(text, field=2):
    rows = read_matrix(text if isinstance(text, bytes) else text.encode(), print, "generator_matrix", Spelling(field))
    return as_elements(make_field(field), rows, "rows", len(rows[0])).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "1011\n0110\n",
        "H\n1011\n0110",
        "1011,0110",
        "[1011, 0110]",
        '[\n  "1011",\n  "0110"\n]',
        "10 11\n01 10",
        "10|11\n01|10",
        "1,0,1,1\n0,1,1,0",
        "sage: C.parity_check_matrix()\n[1 0 1 1]\n[0 1 1 0]",
        "[1 0|1 1]\n[---+---]\n[0 1|1 0]",
        "⎛1 0 1 1⎞\n⎝0 1 1 0⎠",
        "matrix(GF(2), [[1, 0, 1, 1], [0, 1, 1, 0]])",
        "H = matrix(GF(2), 2, 4, [1, 0, 1, 1, 0, 1, 1, 0])",
        "gap> Display(H);\n 1 . 1 1\n . 1 1 .\n",
        "[ [ Z(2)^0, 0*Z(2), Z(2)^0, Z(2)^0 ], \n  [ 0*Z(2), Z(2)^0, Z(2)^0, 0*Z(2) ] ]",
        "[4, 2, 2] Linear Code over GF(2)\nGenerator matrix:\n[1 0 1 1]\n[0 1 1 0]",
        "[1 0 1\n    1]\n[0 1 1\n    0]",
        "Matrix(GF(2), 2, 4, [ GF(2) | 1, 0, 1, 1, 0, 1,\n1, 0 ])",
        "H =\n\n     1     0     1     1\n     0     1     1     0\n",
        "H = [1 0 1 1; 0 1 1 0];",
        "H = gf([1 0 1 1\n  0 1 ...\n 1 0], 1)",
        "[1, 0, 1, 1;\n 0, 1, 1, 0;\n]",
        "[[1 0 1 1]\n [0 1 1 0]]",
        "array([[1., 0., 1., 1.],\n       [0., 1., 1., 0.]])",
        "GF([[1, 0, 1, 1],\n    [0, 1, 1, 0]], order=2)",
        ALIST,
        ALIST.replace(" 0", ""),
        MARKET,
        MARKET.replace(" ", "\N{NO-BREAK SPACE}"),
        "%%MatrixMarket matrix array real general\n2 4\n" + "\n".join(f"{entry}.0e+00" for entry in np.ravel(H, "F")),
    ],
)
def test_spellings(text):
    assert read(text) == H


@pytest.mark.parametrize(
    ("text", "field", "rows"),
    [
        ("1021\n0112", 3, [[1, 0, 2, 1], [0, 1, 1, 2]]),
        ("1011\n0110", 256, H),
        ("10 11\n11 10", 16, [[10, 11], [11, 10]]),
        ("[    1     0 a + 1]\n[    0     a     1]", 4, [[1, 0, 3], [0, 2, 1]]),
        ("[  1   0 $.1^2]\n[  0 $.1   1]", 4, [[1, 0, 3], [0, 2, 1]]),
        ("z = Z(4)\n   1   . z^2\n   . z^1   1\n", 4, [[1, 0, 3], [0, 2, 1]]),
        ("ZmodnZ matrix:\n[ [  1,  0 ],\n  [  7,  1 ] ]\nmodulo 65537\n", 65537, [[1, 0], [7, 1]]),
        ("[1,\n 0,\n 1]", 2, [[1, 0, 1]]),
        ("1 0\n0 1\n1 1", 2, [[1, 0], [0, 1], [1, 1]]),
        ("%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 -1\n2 1 300", 929, [[928, 300], [300, 0]]),
    ],
)
def test_other_fields_and_shapes(text, field, rows):
    assert read(text, field) == rows


@pytest.mark.parametrize("order", [2, 11, 16, 101, 257, 65521])
def test_a_wide_display_of_gap_may_be_broken_anywhere(order):
    """GAP 4.12 ends a line with a backslash after a fixed number of characters, within an entry or between two."""
    field = make_field(order)
    rng = np.random.default_rng(order)
    if order == 16:
        spelled = {0: ".", 1: "1", 2: "z^1", 3: "z^4", 7: "z^10", 9: "z^14"}
    else:
        spelled = {int(value): str(value or ".") for value in [0, 1, *rng.integers(field.order, size=20)]}
    size = max(map(len, spelled.values())) + 1
    rows = rng.choice(list(spelled), (4, 90)).tolist()
    lines = ["".join(spelled[value].rjust(size) for value in row) for row in rows]
    for width in range(72, 80):
        broken = ["\\\n".join(line[at : at + width] for at in range(0, len(line), width)) for line in lines]
        assert read("z = Z(16)\n" * (order == 16) + "\n".join(broken), order) == rows


def test_a_break_between_two_entries_does_not_join_them():
    assert read("   3   1\\\n   2   5\n   4   6\\\n   7   8\n", 101) == [[3, 1, 2, 5], [4, 6, 7, 8]]


def test_the_indented_rest_of_a_long_number_is_joined():
    assert read("[1 123456789\\\n    012]", 2**61 - 1) == [[1, 123456789012]]


@pytest.mark.parametrize("separator", ["", " ", ","])
def test_a_large_table_of_bits_is_an_array(separator):
    matrix = np.random.default_rng(0).integers(2, size=(100, 700))
    np.savetxt(file := io.BytesIO(), matrix, "%d", separator)
    rows = read_matrix(file.getvalue(), print, "generator_matrix", Spelling(2))
    assert isinstance(rows, np.ndarray)
    assert np.array_equal(rows, matrix)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1011\n011", "line 2: this row has 3 entries, but the first has 4"),
        ("[1 0 1;\n 0 1]", "line 2: this row has 2"),
        ("10,11\n01,10", "out of range"),
        ("[[1 0 ... 1]\n [0 1 ... 1]]", "left out"),
        ("[1 0 ... 1]", "left out"),
        ("matrix(GF(2), 2, 2, [1, 0, 1])", "2 × 2, but has 3"),
        ("sage: G\n30 x 120 dense matrix over Finite Field of size 2 (use the '.str()' method)", r"line 2.*G\.str"),
        ("S =\n\nCompressed Column Sparse (rows = 1, cols = 7, nnz = 1 [14%])\n\n  (1, 4) -> 1\n", "line 5.*full"),
        ("   (1,1)        1\n   (2,2)        1\n", "line 1.*sparse matrix"),
        (ALIST.replace("2 3 0\n", "2 4 0\n"), "row 2 and of column 3"),
        (ALIST.replace("1 3 4", "1 3 5"), "line 9: the index 5 is out of range"),
        (ALIST[:-6], "lists 8 ones"),
        (MARKET[:-4], "5 entries are announced, but 4"),
        (MARKET.replace("2 3", "2 2"), r"line 8: entry \(2, 2\) is given twice"),
        (MARKET.replace("pattern", "complex"), "complex"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_sparse_file_cannot_ask_for_any_memory():
    with pytest.raises(LimitError, match="held dense"):
        read(MARKET.replace("2 4 5", "2000000 4000000 5"))


@pytest.mark.parametrize(
    "text",
    [
        "[shorten(0..2,7),extend,subfield(2),dual]",
        "shorten(0-2 7) extend() Subfield(2); dual",
        "shorten([0 .. 2, 7]), extend, subfield(2), dual",
        '[{"shorten": [0, 1, 2, 7]}, "extend", {"subfield": 2}, "dual"]',
    ],
)
def test_steps(text):
    assert read_steps(text.encode(), print) == [{"shorten": [0, 1, 2, 7]}, "extend", {"subfield": 2}, "dual"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("twist", "no step"), ("shorten", "its positions"), ("dual(2)", "nothing"), ("puncture(4..1)", "must rise")],
)
def test_faulty_steps(text, cause):
    with pytest.raises(InputError, match=cause):
        read_steps(text.encode(), print)
