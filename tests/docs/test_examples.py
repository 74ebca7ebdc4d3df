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


def test_a_protected_file_comes_back(tmp_path):
    data = random.Random(1).randbytes(50_001)
    (tmp_path / "data").write_bytes(data)
    assert hashlib.sha256(data).hexdigest() in output_of("protect_file.py", tmp_path / "data")


def test_a_square_is_extended_and_recovered():
    output = output_of("extend_square.py", "24")
    assert "24 x 24 to 48 x 48" in output and "recovered the data" in output


def test_compositions_agree_with_flint():
    assert "the results agree" in output_of("compose_many.py", "700")
