import json
import os
import pty
import random
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from planecode.app.cli.describing import chain_drawing
from tests.processes import PLANECODE, eventually, free_port

LINE = ["points", "--field", "7", "--points", "[(1, 0), (2, 0), (3, 0)]", "--x-degree", "1", "--y-degree", "0"]


@pytest.fixture
def line(planecode):
    return planecode("register", *LINE).out.strip()


@pytest.fixture
def bytewise(planecode):
    """A [24, 6] code over GF(256)."""
    axes = ["--xs", "0..5", "--ys", "0..3", "--x-degree", "2", "--y-degree", "1"]
    return planecode("register", "product", "--field", "2^8", *axes).out.strip()


def test_a_code_in_three_variables_takes_and_gives_three_coordinates(planecode):
    members = ["--field", "3", "--degree", "1", "--variables", "3", "--points", "-"]
    id = planecode("register", "reed-muller", *members, stdin=b"0,0,0\n1,0,2\n0,1,1\n").out.strip()
    assert json.loads(planecode("show", id, "--json").out)["variables"] == 3
    assert planecode("show", id, "points").out.split() == ["0,0,0", "1,0,2", "0,1,1"]
    assert planecode("show", id, "monomials").out.split() == ["0,0,0", "1,0,0", "0,1,0", "0,0,1"]
    assert planecode("evaluate", id, "1 + x + 2z").out.split() == ["1", "0", "0"]


def test_help_imports_no_numba():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "planecode", "--help"], capture_output=True)
    assert b"interpolate" in done.stdout and b"typer" in done.stderr
    assert b"numba" not in done.stderr and b"numpy" not in done.stderr


def test_the_client_commands_import_no_numba(planecode, line):
    command = [sys.executable, "-X", "importtime", "-m", "planecode", "encode", line]
    done = subprocess.run(command, input=b"1 1", capture_output=True)
    assert done.stdout == b"2,3,4\n" and b"numba" not in done.stderr and b"llvmlite" not in done.stderr


def test_an_untidy_file_gives_the_same_id(planecode, line, tmp_path):
    (tmp_path / "p.csv").write_bytes('Été 2026\r\n\r\nY;X;\r\n"0";"1";\r\n0;2;\r\n;;\r\n0;3;\r\n'.encode("utf-16"))
    result = planecode("register", *LINE[:4], "p.csv", *LINE[5:])
    assert result.out.strip() == line and "p.csv: line 1 is not read as data" in result.err
    assert planecode("register", *LINE[:4], "-", *LINE[5:], stdin=b"[1,0;2,0;3,0]").out.strip() == line


def test_every_spelling_of_a_field_gives_the_same_id(planecode):
    spellings = [["16"], ["2^4"], ["GF(2^4)", "--modulus", "19"], ["16", "--modulus", "1,1,0,0,1"]]
    spellings += [["16", "--modulus", text] for text in ("t^4 + t + 1", "1+x+x^4", "$.1^4 - $.1 + 1")]
    assert len({planecode("register", "hermitian", "--dimension", "9", "--field", *s).out for s in spellings}) == 1


def test_a_shown_registration_registers_again(planecode, line):
    planecode("show", line, "registration", "-o", "code.json")
    assert json.loads(planecode("register", "--from", "code.json", "--json").out)["id"] == line
    assert planecode("register", "--from", "code.json", "--systematic", "--no-wait").out.strip() != line


@pytest.mark.parametrize("name", ["words.csv", "words.tsv", "words.json", "words.ndjson", "words.npy"])
def test_each_output_format_is_read_back(planecode, line, name):
    planecode("encode", line, "-o", name, stdin=b"1,1\n0,5\n")
    assert planecode("recover", line, name, "--erased", "1").out == "1,1\n0,5\n"


def test_an_output_named_bin_holds_symbols(planecode, line, tmp_path):
    planecode("encode", line, "1,1", "-o", "words.bin")
    assert (tmp_path / "words.bin").read_bytes() == bytes([2, 3, 4])


def test_data_with_a_minus_sign_is_no_flag_and_no_file(planecode, line):
    assert planecode("encode", line, "-1,1").out == "0,1,2\n"
    assert planecode("evaluate", line, "-x").out == "6\n5\n4\n"
    assert planecode("evaluate", line, "x-1").out == "0\n1\n2\n"


@pytest.mark.parametrize(
    "arguments", ["encode ID", "evaluate ID", "register points --field 7 --x-degree 0 --y-degree 0 --points -"]
)
def test_an_element_out_of_range_is_placed_in_the_file(planecode, line, arguments):
    error = planecode(*arguments.replace("ID", line).split(), stdin=b"\n\n1,2\n3,9\n", code=3).err
    assert "standard input: line 4: " in error and "is 9" in error


@pytest.mark.parametrize(
    ("script", "error"),
    [
        ('"$@" <&-', "standard input: it is closed"),
        ('"$@" 1,1 >&-', "standard output: it is closed"),
        ('"$@" 1,1 >/dev/full', "standard output: No space left on device"),
        (  # under the limit Python would leave a cut .pyc behind, which breaks every later import
            'ulimit -f 1; head -c 2000 /dev/zero | PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 "$@" -b >out',
            "standard output: File too large",
        ),
    ],
)
def test_a_standard_stream_that_fails_is_named(planecode, line, script, error):
    done = subprocess.run(["sh", "-c", script, "sh", *PLANECODE, "encode", line], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, f"planecode: {error}\n")


def test_dev_stdout_is_not_replaced(planecode, line):
    assert planecode("encode", line, "1,1", "-o", "/dev/stdout").out == "2,3,4\n"


def test_an_endless_binary_file_is_no_text(planecode, line):
    assert "--binary" in planecode("encode", line, "/dev/zero", code=3).err


def test_text_in_and_out(planecode, line):
    assert json.loads(planecode("encode", line[:12], "[1, 1]", "--json").out) == {"codewords": [[2, 3, 4]]}
    assert planecode("recover", line, stdin=b"2,?,4\n,3,4\n").out == "1,1\n1,1\n"
    assert planecode("evaluate", line, "x + 1").out == "2\n3\n4\n"
    assert planecode("show", line, "generator-matrix").out == "1,1,1\n1,2,3\n"


def test_compose_and_interpolate(planecode):
    support = ["--monomials", "[(0, 0), (0, 2)]"]
    modular = planecode("register", "modular", "--field", "7", "-M", "1,0,1", "-A", "1,1", *support).out.strip()
    assert json.loads(planecode("compose", modular, "y^2", "--json").out) == {"coefficients": [0, 2]}
    id = planecode("register", *LINE, "--interpolation-y-degree", "0").out.strip()
    polynomial = planecode("interpolate", id, "2 3 4").out
    assert planecode("evaluate", id, stdin=polynomial.encode()).out == "2\n3\n4\n"


def test_list_show_and_delete(planecode):
    curve = ["curve", "--field", "101", "--equation", "y^2 = x^3 + 7", "--dimension", "9", "--strategy", "reshape"]
    id = planecode("register", *curve).out.strip()
    assert id in planecode("list").out
    assert id in [encoder["id"] for encoder in json.loads(planecode("list", "--json").out)["encoders"]]
    shown = planecode("show", id).out
    assert "GF(101)" in shown and "Reshapers to encode" in shown and "#" in shown
    planecode("delete", id, "0" * 12, code=4)
    assert json.loads(planecode("delete", id, "--json").out) == {"deleted": [id]}
    planecode("show", id, code=4)


def test_a_reshaper_past_its_bound_crosses_the_mark():
    steps = [{"eta": 4, "delta": 3, "x_degree": x_degree, "bound": 20} for x_degree in (10, 40)]
    title, _, within, past = chain_drawing(
        {"purpose": "encode", "n": 57, "swapped": False, "steps": steps}
    ).splitlines()
    assert "not balanced" in title and within.endswith("#" * 16 + "." * 16 + "|") and past.endswith("|!!!!!!!! 2.00x")


def test_a_step_of_many_blocks_is_one_row_with_its_widest_reshaper():
    steps = [{"eta": eta, "delta": 1, "x_degree": 9 + (eta == 3), "bound": 11} for eta in (5, 4, 3, 2, 1)]
    _, _, row = chain_drawing({"purpose": "encode", "n": 10, "swapped": False, "steps": steps}).splitlines()
    assert row.split()[:5] == ["5..1", "(5)", "1", "10", "11"]


def test_a_ragged_binary_file_is_refused_with_both_sizes(planecode, bytewise, tmp_path):
    (tmp_path / "in.bin").write_bytes(bytes(20))
    error = planecode("encode", bytewise, "in.bin", "-o", "out", code=3).err
    assert "20 bytes" in error and "6 bytes" in error and "--pad" in error
    assert os.listdir() == ["in.bin"]


@pytest.mark.parametrize("size", [0, 12, 1001])
def test_a_padded_file_comes_back_at_its_own_length(planecode, bytewise, tmp_path, size):
    data = random.Random(size).randbytes(size) + bytes(size // 2)
    (tmp_path / "in").write_bytes(data)
    planecode("encode", bytewise, "in", "--pad", "-o", "coded")
    words = bytearray((tmp_path / "coded").read_bytes())
    for place in (0, 7, 8, 9):
        words[place::24] = b"\xee" * (len(words) // 24)
    (tmp_path / "coded").write_bytes(words)
    report = planecode("recover", bytewise, "coded", "--pad", "--erased", "0,7-9", "-o", "out", "--json").out
    assert (tmp_path / "out").read_bytes() == data and json.loads(report) == {"output": "out", "bytes": len(data)}


def test_any_file_is_packed_into_any_field(planecode, line, tmp_path):
    (tmp_path / "in").write_bytes(bytes(range(256)))
    assert "--pack" in planecode("encode", line, "in", "--pad", "-o", "coded", code=3).err
    planecode("encode", line, "in", "--pack", "-o", "coded")
    planecode("recover", line, "coded", "--pack", "-o", "out")
    assert (tmp_path / "out").read_bytes() == bytes(range(256))


def test_a_late_fault_leaves_the_old_output(planecode, bytewise, tmp_path):
    (tmp_path / "words.bin").write_bytes(bytes(24 * 200_000 - 1) + b"\1")
    (tmp_path / "out").write_text("old")
    assert "word 200000" in planecode("recover", bytewise, "words.bin", "-o", "out", code=3).err.replace(",", "")
    assert (tmp_path / "out").read_text() == "old" and sorted(os.listdir()) == ["out", "words.bin"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_terminated_command_leaves_no_file(planecode, bytewise, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("the tests run with this signal ignored")
    with subprocess.Popen([*PLANECODE, "encode", bytewise, "--binary", "-o", "out"], stdin=subprocess.PIPE) as command:
        eventually(os.listdir)
        command.send_signal(number)
        assert command.wait() == 128 + number and not os.listdir()


def test_a_terminal_shows_progress(planecode, bytewise, tmp_path):
    (tmp_path / "in.bin").write_bytes(bytes(6000))
    screen, terminal = pty.openpty()
    command = [*PLANECODE, "encode", bytewise, "in.bin", "-o", "out"]
    subprocess.run(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as file:
        shown = b""
        with suppress(OSError):  # how Linux reports the end of a terminal
            while chunk := file.read(4096):
                shown += chunk
    assert b"encoding" in shown and b"6.0/6.0 kB" in shown


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ("register", 2, "KIND"),
        ("register hermitian --field 12 --dimension 3", 3, "12"),
        ("register points --field 7 --points missing.csv", 1, "missing.csv: No such file"),
        ("register reed-muller --field 2147483647 --degree 1", 5, "PLANECODE_MAX_"),
        ("register hermitian --modulus 19 --dimension 3", 2, "--field"),
        ("register hermitian --field 16 --dimension 3 --modulus t^4+u+1", 3, "modulus has 'u' at character 5"),
        ("encode ID 1,1 -o /dev/full", 1, "/dev/full: No space"),
        ("encode ID 1,1 -o folder/", 2, "no file's name"),
        ("encode ID 1,1 -o out.xlsx", 3, "name a .csv"),
        ("encode abc 1,1", 4, "four or more"),
        ("encode ID 1,9", 3, "9"),
        ("encode ID 1,1 -o missing/out.csv", 1, "missing/out.csv: No such file"),
        ("encode ID --binary --json", 2, "-o FILE"),
        ("recover ID 2,3,5", 3, "no codeword fits"),
        ("recover ID 2,3,4 --erased 1-3", 3, "within 0-2"),
        ("compose ID x", 3, "modular"),
        ("encode 000000000000 1,1", 4, "000000000000"),
        ("list --url http://127.0.0.1:PORT", 6, "planecode serve"),
        ("serve --processes 0", 3, "--processes is 0"),
        ("worker", 3, "--redis-url"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(planecode, line, monkeypatch, arguments, code, cause):
    monkeypatch.delenv("PLANECODE_REDIS_URL", raising=False)
    arguments = arguments.replace("PORT", str(free_port())).replace("ID", line)
    assert cause in planecode(*arguments.split(), code=code).err


def test_the_demo_needs_no_service(planecode, monkeypatch):
    monkeypatch.setenv("PLANECODE_URL", f"http://127.0.0.1:{free_port()}")
    assert "is 'Hello, curves!'" in planecode("demo").out
    steps = json.loads(planecode("demo", "--json").out)
    assert steps["recovered"] == steps["message"] and None in steps["word"] and "more than one" in steps["refusal"]
    wrong = [i for i, symbol in enumerate(steps["damaged"]) if symbol != steps["codeword"][i]]
    assert steps["decoded"] == steps["message"] and steps["error_positions"] == wrong and len(wrong) == 15


def test_decode_and_list_decode(planecode):
    id = planecode("register", "reed-solomon", "--field", "11", "--length", "9", "--dimension", "2").out.strip()
    near, far = "0,0,0,3,3,3,3,3,3", "1,1,1,1,3,3,3,3,3"
    mended = planecode("decode", id, near)
    assert mended.out == "3,0\n" and "corrected 3 errors in 1 word" in mended.err
    assert planecode("decode", id, stdin=f"{far}\n{near}".encode(), code=3).out == "?,?\n3,0\n"
    answer = planecode("decode", id, f"[[{near}], [{far}]]", "--erased", "8", "--json", code=3)
    assert json.loads(answer.out) == {"messages": [[3, 0], None], "error_positions": [[0, 1, 2], None]}
    assert planecode("list-decode", id, far, "--radius", "5").out == "3,0\n1,0\n"
    assert "the largest is 5" in planecode("list-decode", id, far, "--radius", "6", code=3).err
    lists = planecode("list-decode", id, f"[[{near}], [{far}]]", "--radius", "3", "--json").out
    assert json.loads(lists) == {"lists": [[[3, 0]], []]}
