"""Small C++ drivers for peers that are system libraries, compiled when first needed."""

import ctypes
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks.peers.job import NotInstalled


def compiled_driver(library: str, header: str, prefix: str | None = None) -> ctypes.CDLL:
    """`<library>_driver.cpp`, linked against Debian's `lib<library>-dev`, or the library installed under `prefix`."""
    places = [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"] if prefix else []
    probe = ["g++", *places[:1], "-E", "-x", "c++", "-include", header, "-"]
    if not shutil.which("g++") or subprocess.run(probe, input=b"", capture_output=True).returncode:
        raise NotInstalled(f"apt-get install g++ lib{library}-dev")
    with tempfile.TemporaryDirectory() as directory:
        source = Path(__file__).with_name(f"{library}_driver.cpp")
        shared = f"{directory}/{library}_driver.so"
        options = ["-O1", "-shared", "-fPIC", "-pthread", *places]
        subprocess.run(["g++", *options, source, "-o", shared, f"-l{library}"], check=True)
        return ctypes.CDLL(shared)
