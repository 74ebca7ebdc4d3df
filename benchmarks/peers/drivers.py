"""Small C++ drivers for peers that are system libraries, compiled when first needed."""

import ctypes
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks.peers.job import NotInstalled


def compiled_driver(library: str, header: str) -> ctypes.CDLL:
    """`<library>_driver.cpp`, linked against Debian's `lib<library>-dev`."""
    probe = ["g++", "-E", "-x", "c++", "-include", header, "-"]
    if not shutil.which("g++") or subprocess.run(probe, input=b"", capture_output=True).returncode:
        raise NotInstalled(f"apt-get install g++ lib{library}-dev")
    with tempfile.TemporaryDirectory() as directory:
        source, shared = Path(__file__).with_name(f"{library}_driver.cpp"), f"{directory}/{library}_driver.so"
        subprocess.run(["g++", "-O1", "-shared", "-fPIC", "-pthread", source, "-o", shared, f"-l{library}"], check=True)
        return ctypes.CDLL(shared)
