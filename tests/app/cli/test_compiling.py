import os
import pty
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from tests.processes import PLANECODE, filled_kernel_cache


def test_every_kernel_is_in_the_directory_that_is_printed():
    done = subprocess.run([*PLANECODE, "compile"], capture_output=True, text=True, check=True)
    cached = {path.name.partition("-")[0] for path in Path(done.stdout.strip()).iterdir()}
    assert {"logarithms.mul", "cantor._evaluate"} <= cached
    assert not done.stderr


def test_a_cache_that_cannot_be_written_is_named(tmp_path):
    cache = tmp_path / "file"
    cache.touch()
    variables = os.environ | {"PLANECODE_KERNEL_CACHE": str(cache)}
    done = subprocess.run([*PLANECODE, "compile"], env=variables, capture_output=True, text=True)
    assert done.returncode == 1 and not done.stdout
    assert done.stderr.startswith(f"planecode: the kernel cache {cache}") and done.stderr.count("\n") == 1


def test_a_terminal_sees_a_bar_while_a_command_compiles(tmp_path):
    full = filled_kernel_cache()
    shutil.copytree(full, tmp_path / full.name, ignore=shutil.ignore_patterns("logarithms.mul-*"))
    variables = os.environ | {"PLANECODE_KERNEL_CACHE": str(tmp_path), "TERM": "xterm"}
    screen, terminal = pty.openpty()
    command = [*PLANECODE, "encode", "hermitian:field=4,dimension=3", "1,0,0"]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as reader, suppress(OSError):  # Linux ends a terminal with an error
            while chunk := reader.read(4096):
                shown += chunk
        assert process.stdout.read() == b"1,1,1,1,1,1,1,1\n"
    assert b"compiling logarithms.mul" in shown
