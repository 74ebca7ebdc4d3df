"""The default number of threads, in a process that sees the control groups of a container."""

import os
import subprocess
import sys

import pytest

from tests.processes import succeeds

PRINT_THREADS = """
import os
os.sched_getaffinity = lambda _: range(64)
from planecode.app.runtime.settings import Settings
print(Settings().threads)
"""
VERSION_1 = {"cpu/cpu.cfs_period_us": "100000", "cpu/cpu.cfs_quota_us": "50000"}


@pytest.mark.parametrize(
    ("groups", "files", "threads"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/pod/box", {"pod/cpu.max": "400000 100000", "pod/box/cpu.max": "max 100000"}, 4),
        ("5:cpuset:/\n4:cpu,cpuacct:/docker/1f\n0::/", VERSION_1, 1),
        ("4:cpu,cpuacct:/", VERSION_1 | {"cpu/cpu.cfs_quota_us": "-1"}, 64),
    ],
)
def test_threads_follow_the_quota(tmp_path, groups, files, threads):
    if not succeeds("unshare", "--mount", "true"):
        pytest.skip("needs the right to mount")
    (tmp_path / "groups").write_text(f"{groups}\n")
    for name, content in files.items():
        path = tmp_path / "cgroup" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    # Only this one process's view of the mounts changes.
    script = 'mount --bind cgroup /sys/fs/cgroup && mount --bind groups /proc/$$/cgroup && exec "$@"'
    command = ["unshare", "--mount", "--propagation", "private", "sh", "-c", script, "sh"]
    command += [sys.executable, "-c", PRINT_THREADS]
    variables = {name: value for name, value in os.environ.items() if name != "PLANECODE_THREADS"}
    assert int(subprocess.check_output(command, cwd=tmp_path, env=variables)) == threads
