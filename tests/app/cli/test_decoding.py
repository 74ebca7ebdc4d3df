"""The commands that decode, where input is repeated or damaged, or a word fails."""

import json
import random
from pathlib import Path

import pytest

RS = "reed-solomon:field=16,length=15,dimension=3"
SHORT = "reed-solomon:field=256,length=7,dimension=2"
NEAR_ZERO = "0,0,0,0,0,0,0,0,0,0,0,0,8,9,0"  # the end of the codeword of 1,2,3


@pytest.mark.parametrize("command", ["decode", "recover"])
def test_several_erased_add_up(planecode, command):
    assert planecode(command, RS, NEAR_ZERO, "--erased", "0-10", "--erased", "11").out == "1,2,3\n"


@pytest.mark.parametrize("name", ["words.csv", "old.json"])
def test_a_word_that_fails_replaces_no_file(planecode, name):
    words = "1,1,1,1,1,1,1\n1,5,2,9,9,3,7\n"
    Path("words.csv").write_text(words), Path(name).write_text(words)
    refusal = planecode("decode", SHORT, "words.csv", "-o", name, code=3).err
    assert "line 2" in refusal and f"{name} is left as it was" in refusal and Path(name).read_text() == words
    planecode("decode", SHORT, "words.csv", "-o", "new.csv", code=3)
    assert Path("new.csv").read_text() == "1,0\n?,?\n"


@pytest.mark.parametrize("field", ["16", "257", "2^61 - 1", "2^89 - 1"])
@pytest.mark.parametrize("flags", [["--pack"], ["--pack", "--big-endian"]])
def test_damage_may_put_a_packed_file_s_symbols_out_of_range(planecode, field, flags):
    code, content = f"reed-solomon:field={field},length=15,dimension=3", random.Random(0).randbytes(500)
    Path("data").write_bytes(content)
    planecode("encode", code, "data", *flags, "-o", "coded")
    coded = bytearray(Path("coded").read_bytes())
    coded[70:75] = b"\xff" * 5
    Path("coded").write_bytes(coded)
    planecode("decode", code, "coded", *flags, "-o", "back")
    assert Path("back").read_bytes() == content
    assert "out of range" in planecode("decode", code, "coded", "--binary", *flags[1:], "-o", "raw", code=3).err


@pytest.mark.parametrize(("end", "cause"), [("1,1,99", "words[2][14] is 99"), ("?,?,?", "the largest is 7")])
def test_lists_name_the_word_that_is_refused(planecode, end, cause):
    Path("words.csv").write_text(f"{NEAR_ZERO}\n{NEAR_ZERO}\n{'1,' * 12}{end}\n")
    refusal = planecode("list-decode", RS, "words.csv", "--radius", "8", "--json", code=3).err
    assert "words.csv: line 3: words[2]" in refusal and cause in refusal


def test_a_radius_that_no_limit_would_allow_names_no_setting(planecode):
    node = "curve:field=5,equation=y^2=x^3+x^2,dimension=2"
    refusal = planecode("list-decode", node, "1,2,3,4", "--radius", "1", code=5).err
    assert "singular point" in refusal and "radius 0 would do" in refusal and "PLANECODE" not in refusal


def test_a_word_may_start_with_an_erasure_that_looks_like_a_flag(planecode):
    assert planecode("decode", SHORT, "--,NaN,3,3,3,3,3").out == "3,0\n"


def test_decode_counts_on_bytes_too(planecode, tmp_path):
    code = "reed-solomon:field=7,length=5,dimension=2"
    (tmp_path / "words.bin").write_bytes(bytes([1, 2, 3, 4, 0] * 2))
    assert "corrected 2 errors in 2 words" in planecode("decode", code, "words.bin", "-o", "out").err
    report = json.loads(planecode("decode", code, "words.bin", "-o", "out", "--json").out)
    assert report == {"output": "out", "bytes": 4, "messages": 2, "corrected": 2, "failed": 0}
    (tmp_path / "words.bin").write_bytes(bytes([1, 2, 3, 4, 0, 0, 1, 0, 5, 5]))
    assert (
        "corrected 1 error in 1 word; 1 word failed" in planecode("decode", code, "words.bin", "-o", "out", code=3).err
    )


def test_symbols_as_bits(planecode, tmp_path):
    code = "reed-solomon:field=8,length=7,dimension=2"
    (tmp_path / "messages").write_bytes(b"\xac\x04")
    planecode("encode", code, "messages", "--bits", "-o", "words")
    words = (tmp_path / "words").read_bytes()
    assert len(words) == 6
    planecode("recover", code, "words", "--bits", "--erased", "1", "-o", "recovered")
    (tmp_path / "words").write_bytes(bytes([words[0] ^ 0x20]) + words[1:])
    told = planecode("decode", code, "words", "--bits", "-o", "decoded")
    assert "corrected 1 error in 2 words" in told.out + told.err
    assert (tmp_path / "recovered").read_bytes() == (tmp_path / "decoded").read_bytes() == b"\xac\x04"
