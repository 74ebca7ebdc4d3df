import os
import subprocess
from pathlib import Path

from tests.processes import PLANECODE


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
