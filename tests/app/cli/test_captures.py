"""Files that other programs wrote, and recordings with words that are past mending."""

import ctypes
import ctypes.util
import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SMALL = "qr:length=12,dimension=4"
RUINED = [t * t * 7 % 256 for t in range(12)]


def report(name="report"):
    return {line["word"]: line["error_positions"] for line in map(json.loads, Path(name).read_text().splitlines())}


def ccsds_by_libfec(count, rng):
    if not (library := ctypes.util.find_library("fec")):
        pytest.skip("libfec is not installed")
    encode = ctypes.CDLL(library).encode_rs_ccsds
    encode.argtypes = ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int
    words = rng.integers(256, size=(count, 255), dtype=np.uint8)
    for start in range(words.ctypes.data, words.ctypes.data + words.nbytes, 255):
        encode(start, start + 223, 0)
    return words


def test_100_megabytes_of_ccsds_frames(planecode):
    count = 78_500
    rng = np.random.default_rng(0)
    words = ccsds_by_libfec(20_000, rng)  # it is slow, so each frame is a random five of these
    sent = words[rng.integers(len(words), size=(count, 5))].swapaxes(1, 2).reshape(count, 1275)
    received = sent.copy()
    hit = rng.choice(count, 5000, replace=False).tolist()
    errors = {}
    for number, frame in enumerate(hit):
        # Bursts of up to 80 bytes can be mended. One of 82 is too long for two of the five words.
        size = [82, 400, 1275][number % 3] if number < 12 else int(rng.integers(1, 81))
        start = int(rng.integers(1276 - size))
        received[frame, start : start + size] ^= rng.integers(1, 256, size, np.uint8)
        for at in range(start, start + size):
            errors.setdefault(5 * frame + at % 5, []).append(at // 5)
    errors = {word: positions if len(positions) <= 16 else None for word, positions in errors.items()}
    received.tofile("pass.raw")
    flags = "--interleave", "5", "--keep-going", "--report", "report", "-o", "frames"
    assert "48 words failed" in planecode("decode", "ccsds", "pass.raw", *flags, code=3).err
    assert report() == errors and list(report()) == sorted(errors)
    for frame, place in (divmod(word, 5) for word, positions in errors.items() if positions is None):
        sent[frame, place::5] = received[frame, place::5]
    assert np.array_equal(np.fromfile("frames", np.uint8).reshape(count, 1115), sent[:, :1115])
    for name in ("pass.raw", "frames"):
        Path(name).unlink()


@pytest.mark.parametrize("size", [0, 1, 244, 245, 246, 490, 3001])
def test_a_file_of_reedsolo_both_ways(planecode, size):
    codec = pytest.importorskip("reedsolo").RSCodec(10)
    code = "qr:length=255,dimension=245"
    data = random.Random(size).randbytes(size)
    Path("file").write_bytes(data)
    planecode("encode", code, "file", "--short-last", "-o", "ours")
    assert codec.decode(Path("ours").read_bytes())[0] == data
    theirs = codec.encode(data)
    assert theirs == Path("ours").read_bytes()
    theirs[::60] = bytes(len(theirs[::60]))
    Path("theirs").write_bytes(theirs)
    planecode("decode", code, "theirs", "--short-last", "-o", "back")
    assert Path("back").read_bytes() == data


def test_a_report_names_the_word_that_ends_the_command(planecode):
    Path("capture.ts").write_bytes(bytes([9] + [0] * 11 + RUINED + [0] * 12))
    planecode("decode", SMALL, "capture.ts", "--report", "report", "-o", "out", code=3)
    assert report() == {0: [0], 1: None} and not Path("out").exists()
    for taken in ("capture.ts", "out"):
        planecode("decode", SMALL, "capture.ts", "--report", taken, "-o", "out", code=2)


def test_a_capture_and_its_report_may_both_be_piped(planecode):
    result = planecode("decode", SMALL, "--report", "-", "-o", "out.csv", stdin=b"9" + b",0" * 11)
    assert json.loads(result.out) == {"word": 0, "error_positions": [0]}
    assert Path("out.csv").read_text() == "0,0,0,0\n"


def test_a_report_on_standard_error_keeps_the_log_that_is_there(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    command = [sys.executable, "-m", "planecode", "decode", SMALL, "--report", "/dev/stderr"]
    with log.open("a") as file:
        done = subprocess.run(command, input=bytes([9] + [0] * 11), stdout=subprocess.PIPE, stderr=file, check=True)
    assert done.stdout == bytes(4) and log.read_text().startswith('earlier\n{"word":0,"error_positions":[0]}\n')


def test_going_on_never_replaces_the_capture(planecode):
    Path("capture.bin").write_bytes(bytes(RUINED))
    assert "only copy" in planecode("decode", SMALL, "capture.bin", "--keep-going", "-o", "./capture.bin", code=2).err
    assert Path("capture.bin").read_bytes() == bytes(RUINED)


def test_a_capture_that_is_cut_short(planecode):
    Path("capture.ts").write_bytes(bytes(RUINED + [0] * 15))
    result = planecode("decode", SMALL, "capture.ts", "--keep-going", "--json", "-o", "out", code=3)
    assert "1 word failed" in result.err and "no whole number of words" in result.err
    assert json.loads(result.out) == {"output": "out", "bytes": 8, "messages": 2, "corrected": 0, "failed": 1}
    assert Path("out").read_bytes() == bytes(RUINED[:4] + [0] * 4)


@pytest.mark.parametrize("command", ["recover", "decode"])
def test_text(planecode, command):
    zeros = ",".join("0" * 12)
    ruined = ",".join(map(str, RUINED))
    assert planecode(command, SMALL, "?" + zeros[1:], "--codewords").out == zeros + "\n"
    Path("words.csv").write_text(f"{ruined}\n?{zeros[1:]}\n{ruined}\n")
    result = planecode(command, SMALL, "words.csv", "--codewords", "--keep-going", "--report", "report", code=3)
    assert result.out.split() == [ruined, zeros, ruined] and report() == {0: None, 2: None}
    result = planecode(command, SMALL, "words.csv", "--keep-going", "--json", code=3)
    assert json.loads(result.out)["messages"] == [RUINED[:4], [0] * 4, RUINED[:4]]
