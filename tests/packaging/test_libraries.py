"""What we need of our libraries and no other quick test shows. `make test-lowest` runs these on the oldest ones."""

import subprocess
import sys
from pathlib import Path

import fastapi_offline
import numpy  # noqa: F401  # its BLAS must be loaded to be found
import pytest
import threadpoolctl

from planecode.app.cli.terminal import progress_bar
from planecode.storage.embedded import choose_program, packaged_program
from tests.processes import PLANECODE


def test_a_damaged_file_fails_its_check(tmp_path):
    """With an old typer, every command printed the version and exited with 0."""
    file = tmp_path / "data"
    file.write_bytes(bytes(range(256)) * 40)
    subprocess.run([*PLANECODE, "protect", file], check=True)
    assert subprocess.run([*PLANECODE, "verify", file]).returncode == 0
    file.write_bytes(b"!" + file.read_bytes()[1:])
    assert subprocess.run([*PLANECODE, "verify", file]).returncode != 0


@pytest.mark.parametrize("in_bytes", [False, True])
def test_a_progress_bar_is_drawn(capsys, monkeypatch, in_bytes):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("mending", 4, in_bytes) as show:
        show(2)
    assert "mending" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="NumPy's BLAS may be the system's")
def test_the_threads_of_blas_can_be_limited():
    with threadpoolctl.threadpool_limits(1):
        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"} == {1}


def test_swagger_ui_reads_openapi_3_1():
    bundle = Path(fastapi_offline.__file__).with_name("static") / "swagger-ui-bundle.js"
    assert b"isOAS31" in bundle.read_bytes()


def test_the_packaged_server_reads_the_first_releases_data(tmp_path):
    (tmp_path / "written-by").write_text("Valkey 9.1\n")
    assert choose_program(tmp_path, packaged_program()).release.product == "Valkey"
