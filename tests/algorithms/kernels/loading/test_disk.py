"""Real processes on a kernel cache that is damaged, read-only, full or shared."""

import os
import pty
import resource
import subprocess
import sys
from functools import partial

import pytest

from planecode.algorithms.kernels.loading import cpu, disk, host

SOURCES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "unrelated": "",
    "steps": """
from planecode.algorithms.kernels.jit import inlined
from .constants import (
    STEP,
)
@inlined
def step(x):
    return x + STEP
""",
    "entry": """
from planecode.algorithms.kernels.jit import int64, kernel
from small import steps
@kernel(int64(int64))
def following(x):
    return steps.step(x)
""",
    "__main__": """
import sys
from small import entry, unrelated
print(entry.following(41), "compiled" if "numba" in sys.modules else "read")
""",
}


class Installation:
    def __init__(self, directory):
        self.directory, self.cache, self.temporary = directory, directory / "cache", directory / "tmp"
        self.temporary.mkdir()
        (directory / "small").mkdir()
        for module, source in SOURCES.items():
            self.edit(module, source)

    def edit(self, module, source):
        (self.directory / "small" / f"{module}.py").write_text(source)

    def start(self, stderr=subprocess.STDOUT, preexec_fn=None, **more_variables):
        variables = os.environ | {"PLANECODE_KERNEL_CACHE": str(self.cache), "TMPDIR": str(self.temporary)}
        variables = {name: value for name, value in variables.items() if not name.startswith("NUMBA_")} | more_variables
        command, output = [sys.executable, "-B", "-m", "small"], subprocess.PIPE
        return subprocess.Popen(
            command, cwd=self.directory, env=variables, stdout=output, stderr=stderr, preexec_fn=preexec_fn
        )

    def run(self, **options):
        return self.start(**options).communicate()[0].decode().strip()

    def files(self):
        return list(self.cache.glob("*/*"))


@pytest.fixture
def small(tmp_path):
    return Installation(tmp_path)


def test_only_an_edit_of_what_a_kernel_imports_compiles_it_again(small):
    assert small.run() == "42 compiled"
    small.edit("unrelated", "CHANGED = True\n")
    assert small.run() == "42 read"
    small.edit("constants", "STEP = 2\n")
    assert small.run() == "43 compiled"


def test_a_damaged_file_is_compiled_again(small):
    small.run()
    [file] = small.files()
    whole = file.read_bytes()
    middle = len(whole) // 2
    for damaged in (whole[:middle], whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]):
        file.write_bytes(damaged)
        assert small.run() == "42 compiled"
    assert small.run() == "42 read"


def test_a_file_made_for_another_cpu_is_never_loaded(small):
    small.run(NUMBA_CPU_NAME="generic")
    [foreign] = small.files()
    assert small.run() == "42 compiled"
    [own] = set(small.files()) - {foreign}
    own.write_bytes(foreign.read_bytes())
    assert small.run() == "42 compiled"
    assert "which this CPU lacks" in small.run(NUMBA_CPU_FEATURES="+xop,+avx512f")


def test_portable_kernels_serve_only_a_cpu_that_can_run_them_and_has_none_of_its_own(monkeypatch, tmp_path):
    monkeypatch.setenv("PLANECODE_KERNEL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(cpu, "portable_targets", lambda: [wide, narrow])
    wide, narrow = cpu.Target("wide", "+a,+b"), cpu.Target("narrow", "+a")
    (tmp_path / "share").mkdir()
    for portable in (wide, narrow):
        disk.write(portable, "kernel", portable.name.encode())
    (tmp_path / "cache").rename(tmp_path / "share" / "planecode")
    assert disk.read(narrow, "kernel") == b"narrow"

    for features, chosen in {"+a,+b,+c": "wide", "+a,-b,+c": "narrow", "-a,+b": "host"}.items():
        monkeypatch.setattr(cpu, "host", partial(cpu.Target, "host", features))
        assert cpu._best_at_hand().name == chosen
        disk.write(cpu.host(), "kernel", b"own")
        assert cpu._best_at_hand().name == "host"


def test_what_llvm_says_of_the_cpu_is_kept_only_for_that_cpu_and_while_it_is_whole(monkeypatch, tmp_path):
    monkeypatch.setenv("PLANECODE_KERNEL_CACHE", str(tmp_path))
    answers = iter(host.Host("triple", f"answer{i}", "+a,-b") for i in range(9))
    monkeypatch.setattr(host, "ask_llvm", lambda: next(answers))

    def name_of(identity):
        monkeypatch.setattr(host, "_identity", lambda: identity)
        return host.this_host.__wrapped__().name

    assert [name_of("one"), name_of("one"), name_of("two"), name_of(None)] == [
        "answer0",
        "answer0",
        "answer1",
        "answer2",
    ]
    whole = (tmp_path / "cpu-one").read_bytes()
    for i, wrong in enumerate([b"", b"\xff", whole.replace(b"-b", b"+b"), (tmp_path / "cpu-two").read_bytes()], 3):
        (tmp_path / "cpu-one").write_bytes(wrong)
        assert name_of("one") == name_of("one") == f"answer{i}"


def test_a_cache_filled_by_two_at_once_serves_when_it_is_read_only(small):
    for process in [small.start(), small.start()]:
        assert process.communicate()[0].startswith(b"42 ")
    [file] = small.files()
    paths = [file, file.parent, small.cache]
    for path in paths:
        path.chmod(0o555)
    changed = [path.stat().st_mtime_ns for path in paths]
    assert small.run() == "42 read"
    assert [path.stat().st_mtime_ns for path in paths] == changed  # permissions alone would not stop root
    assert not list(small.temporary.iterdir())


def test_a_full_disk_leaves_no_part_of_a_file(small):
    assert small.run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))) == "42 compiled"
    assert not small.files() and not list(small.temporary.iterdir())


def test_a_cache_that_cannot_be_made_is_done_without_and_a_terminal_is_told(small):
    small.cache.write_text("not a directory")
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as stderr:
        assert small.run(stderr=stderr) == "42 compiled"
        os.set_blocking(screen, False)
        assert shown.read(1000).startswith(b"Compiling kernels")
    assert not list(small.temporary.iterdir())
