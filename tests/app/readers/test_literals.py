"""Arrays out of source code, and runs of digits."""

import random

import pytest

from planecode.algorithms.errors import InputError
from planecode.app.readers import shapes
from planecode.app.readers.table import Spelling
from tests.app.readers.test_pastes import told

BYTES = [0x1F, 0x8B, 0x08, 0x00, 0xE5, 0x2C]
LINES = "0x1F, 0x8B, 0x08, 0x00,\n    0xE5, 0x2C"
SOURCE_CODE = {
    "two lines": LINES,
    "a last comma": LINES + ",\n",
    "decimal lines": "31, 139, 8,\n0, 229, 44",
    "one entry on the last line": "31, 139, 8, 0, 229,\n44",
    "lines with comments": "0x1Fu, 0x8Bu, /* magic */ 0x08u, // method\n0x00u, 0xE5u, 0x2Cu",
    "c": f"#include <stdint.h>\nstatic const uint8_t head[6] = {{\n    {LINES},\n}};\n",
    "c with comments": "unsigned char *head[] =\n{ /* one,\ntwo */ 31U, 139U, 8U, // (three\n0U, 229U, 44U };",
    "xxd": f"unsigned char head_gz[] = {{\n  {LINES}\n}};\nunsigned int head_gz_len = 6;\n",
    "c++": f"const std::vector<uint8_t> head = {{{LINES}}};",
    "c++ with no equals sign": f"std::array<std::uint8_t, 6> head{{{{{LINES}}}}};",
    "rust": f"pub const HEAD: [u8; 6] = [{LINES}];",
    "rust slice": f"let head: &[u8] = &[{LINES}];",
    "rust vector": "vec![31u8, 139, 8_u8, 0, 229, 44]",
    "go": f"head := []byte{{{LINES}}}",
    "go with no name": f"[...]uint8{{{LINES}}}",
    "zig": f"const head = [_]u8{{ {LINES} }};",
    "java": "byte[] head = new byte[] { 0x1F, (byte) 0x8B, 8, 0,\n (byte)229, 0x2C };",
    "kotlin": "val head = byteArrayOf(0x1F, 0x8B.toByte(), 8, 0, 229.toByte(), 44)",
    "swift": f"let head: [UInt8] = [{LINES}]",
    "javascript": f"const head = new Uint8Array([{LINES}]);",
    "python": f">>> head = bytes([{LINES}])",
    "numpy": f"head = np.array([{LINES}], dtype=np.uint8)",
    "julia": f"UInt8[{LINES}]",
    "r": "c(31L, 139L, 8L, 0L, 229L, 44L)",
}


@pytest.mark.parametrize("name", SOURCE_CODE)
def test_an_array_in_any_language_is_one_row(name):
    for read in (shapes.read_messages, shapes.read_words):
        assert told(read, SOURCE_CODE[name], 6)[0] == told(read, SOURCE_CODE[name], None)[0] == [BYTES]
    assert told(shapes.read_list, SOURCE_CODE[name])[0] == BYTES


def test_rows_that_fit_are_never_joined():
    assert told(shapes.read_messages, "int m[2][3] = {{1, 2, 3},\n{4, 5, 6}};", 3) == ([[1, 2, 3], [4, 5, 6]], "")
    assert told(shapes.read_messages, "1, 2, 3,\n4, 5, 6", 3) == ([[1, 2, 3], [4, 5, 6]], "")
    assert told(shapes.read_words, "1,2,\n3,4,", 3)[0] == [[1, 2, None], [3, 4, None]]
    assert told(shapes.read_words, "1,,3,\n4,?", 5) == (
        [[1, None, 3, 4, None]],
        "lines 1 to 2 are read as a word, of 5 entries",
    )
    assert told(shapes.read_messages, "Code with n, k = [9, 2]\n[1, 2]", 2)[0] == [[1, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1, 2\n3, 4", "line 1.*2 entries"),
        ("1, 2,\n3, 4, 5", "line 1"),
        ("int m[] = {1, 2,\n 3, 010};", "line 2.*octal"),
        ("let m = vec![1, 2, 3; 4];", "repeats"),
        ("int m[4] = {0};", "1 entry"),
        ("int m[] = {1, 2, 3, 4};\nint n[] = {5, 6, 7, 8};", "line 1"),
        ("const m = reversed([1, 2, 3, 4]);", "line 1"),
        ("const m = [1, 2, 3, 4].reverse();", "line 1"),
        ("int m[] = {1, 2,\n 3, N};", "line 2: entry 2: 'N'"),
    ],
)
def test_source_code_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        told(shapes.read_messages, text, 4)


def spelt(order, is_hexadecimal=False):
    return Spelling(order, is_hexadecimal, order)


@pytest.mark.parametrize(
    ("text", "spelling", "words"),
    [
        ("010011", spelt(2), [[0, 1, 0, 0, 1, 1]]),
        ("Run 7\n?10?11\r\n'000000',\n", spelt(2), [[None, 1, 0, None, 1, 1], [0] * 6]),
        ("[0123 68]", spelt(9), [[0, 1, 2, 3, 6, 8]]),
        ("1f8b0800E52c", spelt(256, True), [BYTES]),
        ("0x1f8b_08??_e52c", spelt(256, True), [[*BYTES[:3], None, *BYTES[4:]]]),
        ("1f8b 0800\ne52c\n", spelt(256, True), [BYTES]),
        ("1f 8b 08 00\ne5 2c", spelt(256, True), [BYTES]),
        ("c0ffee", spelt(16, True), [[12, 0, 15, 15, 14, 14]]),
        ("0c000f0f0e0e", spelt(16, True), [[12, 0, 15, 15, 14, 14]]),
        ("3a00010020030043a0", spelt(929, True), [[928, 1, 2, 3, 4, 928]]),
    ],
)
def test_a_run_of_digits_is_split(text, spelling, words):
    found, notes = told(shapes.read_words, text, 6, spelling)
    assert found == words and "--hex" not in notes


@pytest.mark.parametrize("order", [2, 3, 9, 16, 17, 256, 257, 2**16, 2**255 - 19])
def test_what_is_printed_reads_the_same_with_no_separators(order):
    rng = random.Random(order)
    digits = len(f"{order - 1:x}")
    for width in (2, 3, 40):
        rows = [[rng.randrange(order) for _ in range(width)] for _ in range(4)]
        text = "\n".join("".join(f"{symbol:0{digits}x}" for symbol in row) for row in rows)
        for given in (width, None):
            assert told(shapes.read_messages, text, given, spelt(order, order > 10))[0] == rows


@pytest.mark.parametrize(
    ("text", "spelling", "cause"),
    [
        ("010011", spelt(11), "1 entry"),
        ("010011\n01001", spelt(2), "line 2.*run of 5 digits"),
        ("010011\n1.1E+05\n1.0E+05", spelt(2), "line 2"),
        ("1f8b0800e52c", spelt(256), "--hex"),
        ("1f8b0800e52", spelt(256, True), "run of 11 digits"),
        ("0001" * 6, spelt(929, True), "run of 24 digits"),
    ],
)
def test_a_run_that_does_not_fit_is_refused(text, spelling, cause):
    with pytest.raises(InputError, match=cause):
        told(shapes.read_words, text, 6, spelling)


def test_numbers_with_leading_zeros_stay_numbers():
    found, notes = told(shapes.read_messages, "01\n00", 2, spelt(2))
    assert found == [[1, 0]] and "leading zeros" in notes
    for text in ("01,", "01;", "01\t\n00\t00"):
        assert told(shapes.read_words, text, 2, spelt(2))[0][0] == [1, None]
    assert told(shapes.read_messages, "01\n10", 2, spelt(2))[0] == [[0, 1], [1, 0]]
    assert told(shapes.read_messages, "[[\n01,\n00],\n[00,\n01\n]]", 2, spelt(2))[0] == [[1, 0], [0, 1]]
