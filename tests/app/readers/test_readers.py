import io
from functools import partial

import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.app.readers.shapes import (
    read_list,
    read_messages,
    read_monomials,
    read_points,
    read_polynomial,
    read_words,
)

POINTS = [[1, 2], [3000, 4], [5, 678]]
CLEAN = "x,y\n1,2\n3000,4\n5,678\n"


def ignore(note):
    pass


def npy(array, **options):
    file = io.BytesIO()
    np.save(file, array, **options)
    return file.getvalue()


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


SAME_POINTS = {
    "clean": CLEAN,
    "no header": CLEAN[4:],
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "aligned": "   x    y\n   1    2\n3000    4\n   5  678",
    "comma and tab": CLEAN.replace(",", ",\t"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": ("Points à évaluer – été\r\n" + CLEAN.replace("\n", "\r\n")).encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "quotes": '"x","y"\n"1","2"\n"3000", "4"\n"5","678"\n',
    "reversed header": "Y,X\n2,1\n4,3000\n678,5\n",
    "wordy header": "point_y;X coordinate\n2;1\n4;3000\n678;5\n",
    "other header": "alpha,beta\n" + CLEAN[4:],
    "more columns": ',label,y,x\n0,"a, b",2,1\n1,c,4,3000\n2,,678,5\n',
    "title": "3 points over GF(4099), run 7\nExported,2026\n\n" + CLEAN,
    "title and no header": "3 points on a curve\n" + CLEAN[4:],
    "title above spaces": "Points of run 3\n1 2\n3000 4\n5 678\n",
    "empty rows": "\n\nx,y\n1,2\n,\n  \n3000,4\n\n5,678\n,,\n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "fence": f"```csv\n{CLEAN}```\n",
    "savetxt": "# y x\n2.000000000000000000e+00 1.0e+00\n4.0 3.000000e+03\n678 5\n",
    "zero-padded": "001,002\n3000,004\n005,678\n",
    "hexadecimal": "0x1,0x2\n0xBB8,4\n5,0x2a6\n",
    "json": "[[1, 2], [3000, 4], [5, 678]]",
    "json strings": '[["1", "2"],\n ["3000", "4"], ["5", "678"],]',
    "json answer": '{"id": "ab", "points": [[1,2],[3000,4],[5,678]]}',
    "json records": '[{"y": 2, "x": 1}, {"X": 3000, "Y": 4}, {"x": 5, "y": 678, "label": "c"}]',
    "json columns": '{"y": [2, 4, 678], "x": [1, 3000, 5]}',
    "ndjson": "[1,2]\n\n[3000,4]\n[5,678]\n",
    "ndjson records": '{"x":1,"y":2}\n{"x":3000,"y":4}\n{"x":5,"y":678}\n',
    "sage": "sage: points\n[(1, 2), (3000, 4), (5, 678)]",
    "sage matrix": "[   1    2]\n[3000    4]\n[   5  678]",
    "sage curve": "[(1 : 2 : 1), (3000 : 4 : 1), (5 : 678 : 1)]",
    "magma": "P := [ <1, 2>, <30\\\n00, 4>,\n <5, 678> ];",
    "magma set": "{@ <1, 2>, <3000, 4>, <5, 678> @}",
    "pari": "%1 = [1,2;3000,4;5,678]",
    "pari columns": "[[1, 2]~, [3000, 4]~, [5, 678]~]",
    "numpy print": "array([[   1,    2],\n       [3000,    4],\n       [   5,  678]])",
    "sage session": "sage: F = GF(4099)\nsage: P\n[(1, 2),\n (3000, 4),\n (5, 678)]\nsage: ",
    "sage input": "sage: P = matrix(GF(4099), [(1, 2),\n....: (3000, 4), (5, 678)])",
    "magma session": "> P;\n[ <1, 2>, <3000, 4>,\\\n <5, 678> ]\n>",
    "magma input": "> P := [\n  [ GF(4099) | 1, 2 ], [ 3000, 4 ],\n  [ 5, 678 ]\n];",
    "pari session": "? P\n%3 = \n[   1   2]\n\n[3000   4]\n\n[   5 678]\n\n? ",
    "pari residues": "gp > P\n%1 = [[Mod(1, 4099), Mod(2, 4099)], [Mod(3000,\n 4099), 4], [5, 678]]",
    "gap": "[ [ 1, 2 ], [ 3000, 4 ], [ 5, 678 ] ];;",
    "ipython": "In [3]: P\nOut[3]:\narray([[1, 2],\n [3000, 4],\n [5, 678]], dtype=uint64)",
    "galois": "GF([[1, 2],\n [3000, 4],\n [5, 678]], order=2^12)",
    "numpy scalars": "[(np.int64(1), np.uint8(2)), (3000, 4), (5, 678)]",
    "path above": "C:\\data\\run1\\\n" + CLEAN[4:],
    "npy": npy(np.array(POINTS, ">u2")),
    "npy fortran floats": npy(np.asfortranarray(POINTS, float)),
    "npy records": npy(np.array([(y, x) for x, y in POINTS], [("y", "i4"), ("x", "i8")])),
}


@pytest.mark.parametrize("name", SAME_POINTS)
def test_every_spelling_gives_the_same_points(name):
    assert read_points(as_bytes(SAME_POINTS[name]), ignore) == POINTS


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("x,y\n1,2\n1.2E+15,4\n", r"line 3.*'1.2E\+15' may have lost digits"),
        ("1,2\n3E+03,4\n", "line 2.*lost digits"),
        ("1,2\n12345678901234568.0,4\n", "line 2.*lost digits"),
        ("[[1, 2],\n [3,\n  1.2e15]]", "line 3.*lost digits"),
        ("x,y\n1,2\n1,234,5\n", "line 3.*3 entries.*1,234 is one number"),
        ("1,234,5\n1,2\n", "line 1.*1,234 is one number"),
        ('1,2\n"1,234",5\n', "line 2.*'1,234' is ambiguous"),
        ("1;2\n1.000;5\n", "line 2.*'1.000' is ambiguous"),
        ("1 2\n3 4\n1,234 5\n", "line 3.*'1,234' is ambiguous"),
        ("[(1, 2),\n (1 234, 5)]", "line 2.*ambiguous"),
        ("1,2\n2.5,3\n", "line 2.*'2.5' is not an integer"),
        ("n/a,2\n3,4\n", "line 1.*'n/a'"),
        ("#N/A,#N/A\n3,4\n", "line 1.*'#N/A'"),
        ("about 1,2\n3,4\n", "line 1.*'about 1'"),
        ("1,2\nx,y\n3,4\n", "line 2.*'x'"),
        ("x,y\n1,2\n3,4\nTotal,6\n", "line 4.*'Total'"),
        ("x,y\n,2\n", "line 2: entry 1: the cell is empty"),
        ("x,y\n1,2\n3\n", "line 3: entry 2: the cell is empty"),
        ("y,z\n1,2\n", "line 1.*must name x and y"),
        ("[(1, 2), (b + 1, b^2)]", "line 1.*integer form"),
        ("[Mod(1, 7),\n Mod(2, 11)]", "line 2.*another modulus"),
        ("[1, 2; 3, 4]~", "line 1.*transpose"),
        ("[[1 2]\n ...\n [5 6]]", "line 2.*left out"),
        ("sage: xs\n[1, 2]\nsage: ys\n[3, 4]", "line 3.*only one result"),
        ("[(1, 2\\\n0),\n (3, 4) oops]", "line 3.*'oops' is out of place"),
        ("[(0 : 1 : 2), (1 : 2 : 1)]", "line 1.*not an affine point"),
        ("[[1, 2], [3, true]]", "line 1.*'true'"),
        ("[[1, 2],\n [3, 4]", "line 1.*never closed"),
        ("[[1, 2],\n 3]", "line 2.*mixed"),
        ("[[1, 2], [3,, 4]]", "line 1.*missing"),
        ("[" * 5000 + "]" * 5000, "nested more than"),
        ("1," + "9" * 5000, "line 1.*longer than"),
        ("x,y\n", "no numbers"),
        ("", "no numbers"),
        (b"PK\x03\x04\x14\0", "save a sheet as CSV"),
        (bytes(range(256)), "not text"),
        (npy(np.array([[1, 2.0**53]])), r"entry \[0, 1\].*lost digits"),
        (npy(np.array([[1, 2**70]], object), allow_pickle=True), "type object"),
        (npy(np.array(POINTS))[:-1], "48 bytes.*holds 47"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_names_the_line_and_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_points(as_bytes(data), ignore)


def test_each_line_that_is_skipped_is_reported():
    notes = []
    assert read_points(b"Run 7\n\nx,y\n1,2\n# 3,4\n5,6\n", notes.append) == [[1, 2], [5, 6]]
    assert notes == ["line 1 is not read as data: 'Run 7'", "line 5 is not read as data: '# 3,4'"]


@pytest.mark.parametrize(
    ("read", "text", "told"),
    [
        (read_points, "x,y,z\n1,2,0", "not read: 'z'"),
        (read_points, "[Mod(1, 7), Mod(2, 7)]", "Mod(a, 7) is read as a"),
        (read_polynomial, "sage: x +\ny", "line 1 is not read"),
        (partial(read_messages, width=3), "0,1,2\n5,6,7", "may be the header"),
        (partial(read_words, width=3), ",,\n1,2,3\n,,\n", "line 1 holds no symbol and is not read, nor is line 3"),
    ],
)
def test_what_may_have_been_meant_otherwise_is_reported(read, text, told):
    notes = []
    read(text.encode(), notes.append)
    assert len(notes) == 1 and told in notes[0]


@pytest.mark.parametrize("text", ["M2,M0,M1\n3,1,2", ",c[1],c[2],c[3]\n0,1,2,3", "m0;m1;m2;remark\n1;2;3;first run"])
def test_numbered_columns_follow_their_header(text):
    assert read_messages(text.encode(), ignore, 3) == [[1, 2, 3]]


def test_a_label_is_blamed_and_not_the_header():
    with pytest.raises(InputError, match=r"line 2.*'first'"):
        read_messages(b"a,b,c,remark\n1,2,3,first", ignore, 3)


def test_rows_in_npy_are_not_taken_apart():
    assert read_messages(npy(np.ones((5, 3), np.uint8)), ignore, 3).nbytes == 15


def test_tabs_only_at_the_ends_of_words():
    assert read_words(b"1\t\t\n\t\t3", ignore, 3) == [[1, None, None], [None, None, 3]]


def test_two_polynomials_are_not_multiplied():
    with pytest.raises(InputError, match="line 2: no operator"):
        read_polynomial(b"x^2 + 1\ny^2 + 3", ignore)


def test_large_and_negative_numbers_stay_exact():
    assert read_points(f"{2**521 - 2};\N{MINUS SIGN}3".encode(), ignore) == [[2**521 - 2, -3]]


def test_monomials_follow_their_header():
    assert read_monomials(b"J,I\n0,1\n2,3\n", ignore) == [[1, 0], [3, 2]]


@pytest.mark.parametrize(
    "text", ["1,2,3", "1 2 3\n", "m\n1\n2\n3\n", "Run 3\nm0;m1;m2\n1;2;3;\n", "(1, 2, 3)", '{"messages": [[1, 2, 3]]}']
)
def test_one_message_as_a_row_or_a_column(text):
    assert read_messages(text.encode(), ignore, 3) == [[1, 2, 3]]


def test_a_message_of_another_length_is_refused():
    with pytest.raises(InputError, match="line 2: '4,5' has 2 entries, but a message has 3"):
        read_messages(b"1,2,3\n4,5\n", ignore, 3)


@pytest.mark.parametrize("text", [",2,\n1,?,3\n", "\t2\t\n1\t\t3\n", "[null,2,null]\n[1,None,3]", "? 2 ?\n1 ? 3"])
def test_erased_symbols(text):
    assert read_words(text.encode(), ignore, 3) == [[None, 2, None], [1, None, 3]]


@pytest.mark.parametrize(
    "data",
    ["4,5,6", "c\n4\n5\n6", "4,\n5,\n6,\n", "4,,\n5,,\n6", "[4,5,6]~", "[4..6]", "\ufeff4..6\r\n", npy([4, 5, 6])],
)
def test_lists(data):
    assert read_list(as_bytes(data), ignore) == [4, 5, 6]


@pytest.mark.parametrize("text", ["5\n1,234\n7\n", "\n5, 1,234, 7", "\n[5, 1,234, 7]", "\n5,1,034,7"])
def test_a_grouped_number_in_a_list_is_refused(text):
    with pytest.raises(InputError, match=r"line 2.*1,.34"):
        read_list(text.encode(), ignore)


@pytest.mark.parametrize(
    ("text", "polynomial"),
    [
        ("3*x^2*y -\n x + 1;\n", "3*x^2*y - x + 1"),
        ("y", "y"),
        ("y = x^3", "y = x^3"),
        ("> f := x^2 + 12\\\n34*y;", "x^2 + 1234*y"),
        ("? f\n%1 = Mod(3, 7)*x^2 + Mod(1, 7)", "3*x^2 + 1"),
        ("0x10 0x20", [[16, 32]]),
        ("[[1, 2], [], [3]]", [[1, 2], [], [3]]),
        ("1,2\n0,\n3,\n", [[1, 2], [0], [3]]),
        ("1 2 3", [[1, 2, 3]]),
        ("5, 0, 0, 6\n0\n-1", [[5, 0, 0, 6], [0], [-1]]),
    ],
)
def test_polynomials(text, polynomial):
    assert read_polynomial(text.encode(), ignore) == polynomial


def test_an_empty_row_in_a_polynomial_is_ambiguous():
    with pytest.raises(InputError, match="line 2: an empty row is ambiguous"):
        read_polynomial(b"1,2\n\n3\n", ignore)
