import hashlib
import random
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from fastapi.testclient import TestClient

EXAMPLES = Path(__file__).parents[2] / "examples"


def output_of(name, *arguments):
    done = subprocess.run([sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_file_comes_back_from_its_shards(tmp_path):
    data = random.Random(1).randbytes(50_001)
    (tmp_path / "data").write_bytes(data)
    output = output_of("spread_shards.py", tmp_path / "data")
    assert "rebuilt shard" in output and "found the corrupt" in output and hashlib.sha256(data).hexdigest() in output


def test_errors_are_corrected_and_then_listed():
    output = output_of("correct_errors.py")
    assert output.count("decoded b'Hello, curves!'") == 2 and "within 30 errors are [b'Hello, curves!']" in output


def test_a_square_is_extended_and_recovered():
    output = output_of("extend_square.py", "24")
    assert "24 x 24 to 48 x 48" in output and "recovered the data" in output


def test_compositions_agree_with_flint():
    assert "the results agree" in output_of("compose_many.py", "700")


def test_an_upload_comes_back_after_four_disks_are_lost(service_url, tmp_path, monkeypatch):
    monkeypatch.setenv("PLANECODE_URL", service_url)
    monkeypatch.setenv("DISKS", str(tmp_path))
    data = random.Random(2).randbytes(300_001) + bytes(3)
    with TestClient(runpy.run_path(str(EXAMPLES / "store_uploads.py"))["app"]) as client:
        assert client.put("/files/photo.jpg", content=data).status_code == 204
        for disk in "0379":
            shutil.rmtree(tmp_path / disk)
        assert client.get("/files/photo.jpg").content == data
        shutil.rmtree(tmp_path / "12")
        assert "only 9 of the 14" in client.get("/files/photo.jpg").json()["detail"]
        assert client.get("/files/other").status_code == 404
