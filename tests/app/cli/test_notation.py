"""What people paste, through the whole program."""

import gzip
import shlex

import pytest


@pytest.fixture
def line_over(planecode):
    def register(field, n):
        axes = ["--xs", f"0..{n - 1}", "--ys", "0", "--x-degree", "1", "--y-degree", "0"]
        return planecode("register", "Product", "--field", str(field), *axes).out.strip()

    return register


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("curve --field 9 --dimension 4 --equation", ("'y³ = x⁴ - y'", "'y^3 + y - x^4'")),
        ("curve --field 5 --dimension 3 --equation", (r"'$y^{2} = x \cdot x^{2} + x + 1$'", "'y^2 = x^3 + x + 1'")),
        ("modular --field 101 -A x --x-degree 0 --y-degree 1 -M", ("'4  1 1 0 1'", "1,1,0,1")),
        ("hermitian --field 16 --dimension 3 --modulus", ("'Poly(x^4 + x^3 + 1, GF(2))'", "25")),
        ("reed-solomon --field 256 --dimension 1 --xs", ("10,0a --hex", "a^4,10")),
    ],
)
def test_a_paste_registers_what_it_says(planecode, pasted, plain):
    first, second = (planecode("register", *shlex.split(f"{pasted} {data}"), "--no-wait").out for data in plain)
    assert first == second


def test_rows_of_elements_and_of_hexadecimal(planecode, line_over, tmp_path):
    id = line_over(256, 4)
    (tmp_path / "m.gz").write_bytes(gzip.compress(b"a,a+1\n1,0\n"))
    assert planecode("encode", id, "m.gz").out == "2,1,4,7\n1,1,1,1\n"
    assert "--hex" in planecode("encode", id, stdin=b"de ad\n10 20", code=3).err
    assert planecode("encode", id, "--hex", stdin=b"de ad\n01 00").out == "de,73,99,34\n01,01,01,01\n"
    assert planecode("recover", id, "? 73 99 34", "--hex", "--json").out == '{"messages": [["de", "ad"]]}\n'
    assert planecode("decode", id, "00 73 99 34", "--hex").out == "de,ad\n"
    assert planecode("evaluate", id, "de,ad", "--hex").out == "de\n73\n99\n34\n"


def test_erasures_as_a_mask(planecode, line_over, client):
    id = line_over(7, 5)
    assert planecode("recover", id, "(0, 0, 5, 0, 2)", "--erased", "(1, 1, 0, 0, 0)").out == "1,2\n"
    assert planecode("recover", id, "(1, 3, 0, 0, 0)", "--erased", "(0, 0, 1, 1, 1)").out == "1,2\n"
    for mask in ("(0, 0, 1, 1, 1)", "false,false,true,true,true"):
        url, headers = f"/v1/encoders/{id}/recover-stream", {"Content-Type": "application/x-ndjson"}
        assert client.post(url, params={"erased": mask}, content=b"[1,3,0,0,0]\n", headers=headers).text == "[1,2]\n"


def test_big_endian_symbols(planecode, line_over, client, tmp_path):
    id, message, word = line_over(257, 3), bytes([0, 255, 0, 1]), bytes([0, 255, 1, 0, 0, 0])
    (tmp_path / "m.bin").write_bytes(message)
    assert "--big-endian" in planecode("encode", id, "m.bin", "-o", "w.bin", code=3).err
    planecode("encode", id, "m.bin", "--big-endian", "-o", "w.bin")
    planecode("encode", id, "255,1", "--big-endian", "-o", "text.bin")
    planecode("decode", id, "w.bin", "--big-endian", "-o", "back.bin")
    assert [(tmp_path / name).read_bytes() for name in ("w.bin", "text.bin", "back.bin")] == [word, word, message]
    planecode("encode", id, "255,1", "--big-endian", code=2)
    (tmp_path / "odd").write_bytes(message * 2 + b"\0")
    for flag in ("--pad", "--pack"):
        planecode("encode", id, "odd", flag, "--big-endian", "-o", "padded")
        assert flag == "--pack" or (tmp_path / "padded").read_bytes().startswith(word * 2)
        planecode("recover", id, "padded", flag, "--big-endian", "-o", "file")
        assert (tmp_path / "file").read_bytes() == message * 2 + b"\0"
    headers = {"Content-Type": "application/octet-stream"}
    for route, body, answer in (("encode", message, word), ("recover", word, message), ("decode", word, message)):
        assert (
            client.post(f"/v1/encoders/{id}/{route}-stream?byteorder=big", content=body, headers=headers).content
            == answer
        )
    assert client.post(f"/v1/encoders/{id}/encode-stream?byteorder=BE", content=b"", headers=headers).status_code == 422
