"""Elements and tables as other programs print and save them."""

import gzip
import random
from functools import partial

import numpy as np
import pandas as pd
import pytest

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.notation.elements import read_matrix
from planecode.algorithms.notation.fields import make_alphabet
from planecode.app.readers import shapes
from planecode.app.readers.positions import read_positions
from planecode.app.readers.table import Spelling
from planecode.app.readers.text import unpacked
from tests.algorithms.notation.printing import Field, Printer
from tests.app.readers.test_readers import as_bytes, ignore, npy

GF9, ROWS = make_alphabet(9), [[3, 4, 3], [1, 0, 7]]
FRAME = pd.DataFrame(ROWS)
SAME_MESSAGES = {
    "csv": "a,a+1,a\n1,0,2*a+1\n",
    "header": "a,b,c\na,a + 1,a\n1,0,2*a + 1\n",
    "spaces": "a a + 1 a\n1 0 2*a + 1\n",
    "sage": "sage: M\n[      z2   z2 + 1       z2]\n[       1        0 2*z2 + 1]",
    "sage vectors": "[(a, a +\n 1, a), (1, 0, 2*a + 1)]",
    "magma": "[  $.1 $.1^2   $.1]\n[    1     0 $.1^3]",
    "gap": "gap> m;\n[ [ Z(3^2), Z(3^2)^2, Z(3^2) ], \n  [ Z(3)^0, 0*Z(3), Z(3^2)^3 ] ]\ngap> ",
    "galois": "[[     α  α + 1      α]\n [     1      0 2α + 1]]",
    "json": '[["\\u03b1", "\\u03b1\\u00b2", 3], ["0x1", 0, "w^3"]]',
    "macaulay2": "i2 : M\n\no2 = | a a+1 a    |\n     | 1 0   2a+1 |\n\n             2      3\no2 : Matrix K  <-- K\n",
    "octave": ">> M\nM =\n\n Columns 1 and 2:\n\n   3   4\n   1   0\n\n Column 3:\n\n   3\n   7\n\n",
    "matlab": "M =\n\n  2×3 uint8 matrix\n\n  Columns 1 through 2\n\n   3   4\n   1   0\n\n  Column 3\n\n   3\n   7\n",
    "markdown": "|    |   0 |   1 |   2 |\n|---:|----:|----:|----:|\n|  0 | 3 | 4 | 3 |\n|  1 | 1 | 0 | 7 |",
    "markdown with no index": "0 | 1 | 2\n--|--|--\n3 | 4 | 3\n1 | 0 | 7",
    "markdown with no header": "| 3 | 4 | 3 |\n|---|---|---|\n| 1 | 0 | 7 |",
    "pandas csv": FRAME.to_csv(),
    "pandas tsv": FRAME.add_prefix("m").iloc[:, ::-1].to_csv(sep="\t"),
    "pandas print": str(FRAME),
    "pandas lines": FRAME.to_json(orient="records", lines=True),
    "pandas names": FRAME.set_axis(list("pqr"), axis=1).to_json(),
    "shuffled keys": '{"2": {"1": 7, "0": 3}, "0": {"0": 3, "1": 1}, "1": {"1": 0, "0": 4}}',
    "pandas named rows": FRAME.add_prefix("m").to_json(orient="index"),
    **{f"pandas {orient}": FRAME.to_json(orient=orient) for orient in ("columns", "split", "records", "table")},
}


def told(read, text, *arguments, **options):
    notes = []
    return read(as_bytes(text), notes.append, *arguments, **options), " ".join(notes)


@pytest.mark.parametrize("name", SAME_MESSAGES)
def test_every_paste_gives_the_same_messages(name):
    for encoding in ("utf-8", "utf-16"):
        rows = shapes.read_messages(SAME_MESSAGES[name].replace("\n", "\r\n").encode(encoding), ignore, 3)
        assert read_matrix(GF9, rows, "messages", 3).tolist() == ROWS


@pytest.mark.parametrize("order", [4, 27, 256, "2^20", 101])
def test_random_elements_are_read_back_from_any_table(order):
    rng, field = random.Random(4), make_alphabet(order)
    for _ in range(100):
        printer = Printer(rng, Field(field))
        printer.root, printer.times = printer.root.lstrip("\\"), rng.choice(["*", " * "])
        printer.raising = rng.choice(["^{}", "**{}", None])
        rows = [[printer.element() for _ in range(3)] for _ in range(2)]
        line, separator = rng.choice([("{}", ","), ("{}", "\t"), ("{}", "  "), ("[{}]", " "), ("({})", ", ")])
        text = "\n".join(line.format(separator.join(cell for cell, _ in row)) for row in rows)
        found = read_matrix(field, shapes.read_messages(text.encode(), ignore, 3), "messages", 3)
        assert found.tolist() == [[number for _, number in row] for row in rows], text


@pytest.mark.parametrize(
    ("text", "entries"),
    [("t\n1\n2", [1, 2]), ("a\na+1\n2", ["a", "a+1", 2]), ("a\na", ["a", "a"]), (pd.Series([5, 6]).to_csv(), [5, 6])],
)
def test_a_lone_name_is_a_header_only_above_integers(text, entries):
    assert shapes.read_list(text.encode(), ignore) == entries


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("de ad\n10 20", "line 1.*--hex"),
        ("10 20\n1a 2a", "line 2.*--hex"),
        ("Run\ndead,beef\n1000,2000", "line 2.*--hex"),
        ("b,b+1\n1,0", "line 1.*'b'"),
        ("b,b\n1,0", "line 1.*'b'"),
        ("x + 1,x\n1,0", "line 1.*'x \\+ 1'"),
        ("<NA>,<NA>\n1,0", "line 1"),
        ("a,a\n[1,0]", "line 2"),
        ("1,NaN", "line 1.*'NaN'"),
        ("[1 --]", "line 1.*'--'"),
        ("1,z(3)", "line 1"),
        ("a +1", "may belong"),
        ("   1.0e+03 *\n\n    1.0000    2.0000", "scaled"),
        ("Columns 2 and 3:\n1 2", "start at column 1"),
        ("Column 1:\n1\n2\nColumn 2:\n3", "as many rows"),
        (",0,1\n0,5,6\n2,7,8", "3 entries"),
        ('{"0": 1, "3": 1}', "no member"),
        ('{"p": {"0": 1, "1": 2}, "q": {"2": 3, "0": 4}}', "row labels"),
        ("[(0 : 1 : 0), (1 : 2 : 1)]", "not an affine point"),
    ],
)
def test_what_would_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        shapes.read_messages(text.encode(), ignore, 2)


def test_hexadecimal():
    read = partial(shapes.read_words, note=ignore, width=2, spelling=Spelling(is_hexadecimal=True))
    for text in ("DE ad\n10 ?", "m0,m1\nde,0xad\n10,", '[["de", "ad"], [10, null]]', npy([[222, 173], [16, np.nan]])):
        assert read(as_bytes(text)) == [[222, 173], [16, None]]
    assert read(b"? de\n1e 05") == [[None, 222], [30, 5]]
    for text in (b"1,12.0", b"1,a+1", b"1,1e+2"):
        with pytest.raises(InputError, match="line 1"):
            read(text)
    assert shapes.read_messages(b"c1,c0\n10,20", ignore, 2) == [[20, 10]]


@pytest.mark.parametrize(
    "text",
    ["NaN,a,nan", "[-- a --]", "? a ?", "masked_array(data=[--, a, --],\n mask=[True, False, True],\n dtype=u1)"],
)
def test_erasures(text):
    assert shapes.read_words(text.encode(), ignore, 3) == [[None, "a", None]]


def test_in_words_an_empty_cell_is_an_erasure_and_no_header():
    words, notes = told(shapes.read_words, ",0,1\n0,5,6", 3)
    assert words == [[None, 0, 1], [0, 5, 6]] and "index" in notes


@pytest.mark.parametrize(
    ("text", "variables", "points", "note"),
    [
        ("[(0 : 1 : 0), (0 : a : 1)]", 2, [[0, "a"]], "infinity"),
        ("0,1\n4,9", 2, [[0, 1], [4, 9]], "header"),
        ("x1,x0\n9,4", 2, [[4, 9]], "order of their numbers"),
        ("z,y,x\n3,2,1", 3, [[1, 2, 3]], ""),
        (pd.DataFrame({"y": [9], "x": [4], "u": [0]}, index=[7]).to_json(), 2, [[4, 9]], "not read: 'u'"),
    ],
)
def test_points(text, variables, points, note):
    found, notes = told(shapes.read_points, text, variables)
    assert found == points and note in notes


@pytest.mark.parametrize(
    ("text", "is_reported"),
    [
        ("GF([1, 2], order=7)", True),
        ("GF([1, 2], order=2^3)", False),
        ("sage: F = GF(9)\nsage: v\n(1, 2)", True),
        ("sage: F = GF(8, 'a', modulus=x^3 + x^2 + 1)\nsage: v\n(1, 2)", True),
        ("sage: F = GF(8, 'a', modulus=x^3 + x + 1)\nsage: v\n(1, 2)", False),
        ("[ GF(2, 4) | 1, 2 ]", True),
        ("[Mod(1, 8), Mod(2, 8)]", True),
        ("v = GF(2^3) array. Primitive polynomial = D^3+D^2+1 (13 decimal)\n\nArray elements =\n\n   1   2", True),
    ],
)
def test_another_field_is_reported(text, is_reported):
    messages, notes = told(shapes.read_messages, text, 2, Spelling(8))
    assert messages == [[1, 2]] and ("but is read in the encoder's field, GF(8)" in notes) == is_reported


@pytest.mark.parametrize("left", ["y³", "y²", "xy", "ay", "by", "x1", "x_1", "x₁", "a", "αy", "y2"])
def test_an_equation_keeps_its_left_side(left):
    assert shapes.read_polynomial(f"{left} = x⁴ - y".encode(), ignore, member="equation") == f"{left} = x⁴ - y"


@pytest.mark.parametrize(
    ("text", "polynomial", "note"),
    [
        ("4  1 1 0 1", [1, 1, 0, 1], "FLINT"),
        ("2 11  1 1", [1, 1], "GF(11)"),
        ("4 1 1 0 1", [4, 1, 1, 0, 1], ""),
        ("4  1 1 0", [4, 1, 1, 0], ""),
        ("a + 1 a^2 1", ["a+1", "a^2", 1], ""),
        ("Poly(t**2 + 1, t, modulus=11)", "x0**2 + 1", "GF(11)"),
        ("A = $x^{2} + \\alpha\\,x$", None, ""),
        ("x^2 + 1\n-x", "x^2 + 1 -x", "going on"),
        ("# f\nx", "x", "line 1 is not read"),
        ("1\n\n1", [1, 1], "write 0"),
        ("c1,c0\n5,6", [6, 5], "order of their numbers"),
    ],
)
def test_polynomials_in_one_variable(text, polynomial, note):
    found, notes = told(shapes.read_univariate, text, "M", Spelling(7))
    assert found == (polynomial or text[4:]) and note in notes


@pytest.mark.parametrize(
    "mask",
    [
        *("(0, 0, 0, 1, 1)", "0\n0\n0\n1\n1", "00011", "[0. 0. 0. 1. 1.]", "FALSE;FALSE;FALSE;TRUE;TRUE", "3-4"),
        *(repr(np.arange(5) > 2), npy(np.arange(5) > 2), npy([3, 4]), "sep=;\n# run 7\nerased\n3;4"),
    ],
)
def test_erased_positions_as_a_mask(mask):
    assert read_positions(as_bytes(mask), ignore, 5) == [3, 4]


def test_what_is_nearly_a_mask():
    assert read_positions(b"0,0,0,0", ignore, 5) == [0]
    assert read_positions(b"0,1", ignore, 2) == read_positions(b"0,1", ignore, 5) == [0, 1]
    for text in (b"0,0,1,1", b"0,0,0,0,1,1", b"false,true"):
        with pytest.raises(InputError, match="a mask has"):
            read_positions(text, ignore, 5)


def test_gzip_is_unpacked_within_a_limit():
    packed = gzip.compress(bytes(1000))
    assert unpacked(packed, 1000) == bytes(1000)
    with pytest.raises(LimitError, match="999"):
        unpacked(packed, 999)
    with pytest.raises(InputError, match="damaged"):
        unpacked(packed[:-5], 1000)
