"""Which program the embedded server is: the system's Redis, a Valkey from its makers, or the packaged one."""

import os
import shutil
import subprocess
import tarfile

import pytest

from planecode.storage.embedded import Release, choose_program, packaged_program
from tests.app.support import Code, connect, log_lines, register
from tests.processes import Service
from tests.release.releases import RELEASES


def installed(name, says):
    path = shutil.which(name)
    if not path or not subprocess.run([path, "--version"], capture_output=True, text=True).stdout.startswith(says):
        pytest.skip(f"needs {name} ({says})")
    return path


@pytest.fixture
def redis():
    return installed("redis-server", "Redis server v=7.0")


@pytest.fixture
def valkey():
    return installed("valkey-server", "Valkey server v=9")


def path_of(directory, *programs):
    """A PATH that has only these."""
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    for program in programs:
        (directory / os.path.basename(program)).symlink_to(program)
    return str(directory)


def running(service):
    (line,) = [line for line in log_lines(service) if line["message"].startswith("the embedded server is")]
    return os.path.realpath(line["program"])


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def test_a_directory_moves_on_from_redis_to_valkey_and_never_back(redis, valkey, tmp_path):
    code, service = Code(1450), Service(tmp_path)
    service.environment["PATH"] = path_of(tmp_path / "bin", redis)
    with service, connect(service.url) as client:
        path = register(client, code.body)
        assert running(service) == os.path.realpath(redis) and "Redis 7.0" in service.log()
    service.environment["PATH"] = path_of(tmp_path / "bin", valkey)
    with service, connect(service.url) as client:
        code.assert_encodes(client, path)
        assert running(service) == os.path.realpath(valkey)
    before = contents(service.data_dir)
    service.environment["PLANECODE_REDIS_SERVER"] = redis
    service.launch()
    assert service.wait_for_exit() == 1 and contents(service.data_dir) == before
    assert all(words in service.log() for words in ("written by Valkey 9", "is Redis 7.0", "Install"))


def test_the_first_releases_directory_goes_only_to_valkey(redis, valkey, tmp_path, monkeypatch):
    with tarfile.open(RELEASES[0] / "data-directory.tar.xz") as tar:
        for entry in tar:
            (tmp_path / entry.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / entry.name).write_bytes(tar.extractfile(entry).read())
    for programs, chosen in [([redis], packaged_program()), ([redis, valkey], valkey)]:
        monkeypatch.setenv("PATH", path_of(tmp_path / "bin", *programs))
        assert os.path.samefile(choose_program(tmp_path / "redis", None).path, chosen)
    with pytest.raises(OSError, match=r"written by Valkey 9\.1"):
        choose_program(tmp_path / "redis", redis)


def test_the_order_of_preference(redis, valkey, tmp_path, monkeypatch):
    def choice(*programs, named=None):
        monkeypatch.setenv("PATH", path_of(tmp_path / "bin", *programs))
        return os.path.realpath(choose_program(tmp_path, named).path)

    assert choice(redis, valkey) == os.path.realpath(valkey)
    assert choice(redis, valkey, named="redis-server") == choice(redis) == os.path.realpath(redis)
    assert choice() == os.path.realpath(packaged_program())
    with pytest.raises(OSError, match="PLANECODE_REDIS_SERVER"):
        choice(named="/bin/true")
    (tmp_path / "written-by").write_text("Redis 7.0\n")
    assert choice(redis, valkey) == os.path.realpath(redis)
    (tmp_path / "written-by").write_text("Redis 99.0\n")
    with pytest.raises(OSError, match=r"written by Redis 99\.0"):
        choice(redis, valkey)


def test_the_packaged_program_alone_serves(tmp_path):
    code, service = Code(1451), Service(tmp_path)
    service.environment["PATH"] = path_of(tmp_path / "bin")
    with service, connect(service.url) as client:
        code.assert_encodes(client, register(client, code.body))
        assert running(service) == os.path.realpath(packaged_program())


@pytest.mark.parametrize(
    ("reader", "writer", "reads"),
    [
        (("Valkey", (8, 0)), ("Redis", (7, 2)), True),
        (("Valkey", (9, 1)), ("Redis", (7, 4)), False),
        (("Redis", (10, 0)), ("Valkey", (9, 0)), False),
        (("Redis", (7, 0)), ("Redis", (7, 2)), False),
    ],
)
def test_who_reads_whose_files(reader, writer, reads):
    assert Release(*reader).reads(Release(*writer)) == reads
