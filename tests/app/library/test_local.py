import subprocess
import sys

import numpy as np
import pytest

from planecode import Encoder, InputError, LimitError
from planecode.app.library import local
from planecode.storage.format import pack


@pytest.fixture(scope="module")
def code():
    points = np.random.default_rng(1).integers(65537, size=(100, 2))
    return Encoder("points", field=65537, points=points, x_degree=7, y_degree=7, strategy="reshape")


def test_a_saved_encoder_is_not_computed_again(code, tmp_path, monkeypatch):
    code.save(tmp_path / "code")
    monkeypatch.setattr(local, "prepare", None)
    loaded = Encoder.load(str(tmp_path / "code"))
    assert loaded.description == code.description
    assert np.array_equal(loaded.encode(range(64)), code.encode(range(64)))
    assert [path.name for path in tmp_path.iterdir()] == ["code"]


def test_a_damaged_or_foreign_file_is_refused(code, tmp_path):
    path = tmp_path / "code"
    code.save(path)
    for data, cause in [(path.read_bytes()[:-1], "damaged"), (b"x,y\n", "not in"), (pack({"a": 1}), "no encoder")]:
        path.write_bytes(data)
        with pytest.raises(InputError, match=cause):
            Encoder.load(path)


def test_the_variable_that_a_limit_names_holds_in_process(monkeypatch):
    monkeypatch.setenv("PLANECODE_MAX_POINTS", "8")
    with pytest.raises(LimitError, match="PLANECODE_MAX_POINTS"):
        Encoder("reed-muller", field=3, degree=1)


def test_an_encoder_needs_no_service():
    check = "import sys; from planecode import Encoder; assert not {'redis', 'fastapi', 'httpx'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
