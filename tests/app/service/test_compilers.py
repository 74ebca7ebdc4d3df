"""A service whose kernel cache lacks some kernels, or cannot be written."""

import fcntl
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from planecode import Client
from tests.app.support import children, log_lines
from tests.processes import Service, eventually, filled_kernel_cache, is_alive, suspended

LACKING = "words.[ams]??-*"


def copy_of_cache(directory):
    """It lacks the kernels that add, subtract and multiply modulo a prime."""
    full = filled_kernel_cache()
    return shutil.copytree(full, directory / full.name, ignore=shutil.ignore_patterns(LACKING))


def encode(service):
    with Client(service.url) as client:
        code = client.encoder(client.submit("reed-muller", field=3, degree=1)["id"], timeout=600)
        return code.encode([1, 1, 0]).tolist()


def has_numba(process):
    with suppress(psutil.NoSuchProcess):
        return any("/numba/" in area.path for area in process.memory_maps())


def test_it_is_ready_before_the_kernels_and_no_limit_counts_the_wait_for_one(tmp_path):
    cache = copy_of_cache(tmp_path / "cache")
    turn = os.open(cache, os.O_RDONLY)
    fcntl.flock(turn, fcntl.LOCK_EX)  # as another service would that compiles in the background
    limits = {"max_request_seconds": 3, "max_job_seconds": 3}
    with Service(tmp_path, kernel_cache=cache.parent, **limits) as service, ThreadPoolExecutor(1) as thread:
        [compilers] = children(service, "compilers")
        [background] = eventually(lambda: [child for child in compilers.children() if child.nice() == 19])
        assert not list(cache.glob(LACKING))

        answer = thread.submit(encode, service)
        [first] = eventually(lambda: [child for child in compilers.children() if has_numba(child)])
        with suspended(first), pytest.raises(TimeoutError):
            answer.result(timeout=4.5)
        assert answer.result() == [1, 2, 0] * 3
        assert [process for process in service.family() if has_numba(process)] == [first]
        assert list(cache.glob(LACKING))

        os.close(turn)
        eventually(lambda: not is_alive(background))
        assert log_lines(service, "kernels compiled") and not log_lines(service, "job failed")
        assert len(list(cache.glob(LACKING))) == log_lines(service, "kernels loaded")[0]["to_compile"] > 1


def test_without_a_cache_it_compiles_in_memory_and_outlives_a_compiler(tmp_path):
    (tmp_path / "cache").touch()
    with Service(tmp_path, kernel_cache=tmp_path / "cache") as service, ThreadPoolExecutor(1) as thread:
        [compilers] = children(service, "compilers")
        eventually(lambda: [child for child in compilers.children() if child.nice() == 19])[0].kill()
        answer = thread.submit(encode, service)
        eventually(lambda: [child for child in compilers.children() if has_numba(child)])[0].kill()
        assert answer.result() == [1, 2, 0] * 3
        assert {process.ppid() for process in service.family() if has_numba(process)} == {compilers.pid}
