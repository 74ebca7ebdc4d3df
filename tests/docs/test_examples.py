import hashlib
import random
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def output_of(name, *arguments):
    done = subprocess.run([sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_file_comes_back_from_its_shards(tmp_path):
    data = random.Random(1).randbytes(50_001)
    (tmp_path / "data").write_bytes(data)
    assert hashlib.sha256(data).hexdigest() in output_of("spread_shards.py", tmp_path / "data")


def test_errors_are_corrected_and_then_listed():
    output = output_of("correct_errors.py")
    assert output.count("decoded b'Hello, curves!'") == 2 and "within 30 errors are [b'Hello, curves!']" in output


def test_a_square_is_extended_and_recovered():
    output = output_of("extend_square.py", "24")
    assert "24 x 24 to 48 x 48" in output and "recovered the data" in output


def test_compositions_agree_with_flint():
    assert "the results agree" in output_of("compose_many.py", "700")
