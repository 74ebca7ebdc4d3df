"""Real services, workers and Redis servers as child processes, for tests and for the soak."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import httpx
import psutil
import redis

from planecode.storage.embedded import packaged_program

PLANECODE = [sys.executable, "-c", "from planecode.app.cli import main; main()"]
COLD_START_SECONDS = 600
PATIENCE_SECONDS = 180  # ends a test that hangs, and is far more than any event takes on a busy machine


@cache
def filled_kernel_cache():
    """Its directory. A service that found a kernel missing would have more processes than the tests expect."""
    return Path(subprocess.run([*PLANECODE, "compile"], stdout=subprocess.PIPE, text=True, check=True).stdout.strip())


def free_port():
    """One below 32768. The system gives higher ones to connections, which could take it before its server starts."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def eventually(condition, seconds=PATIENCE_SECONDS):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"not within {seconds} s"
        time.sleep(0.05)
    return value


def succeeds(*command):
    return shutil.which(command[0]) and subprocess.run(command, capture_output=True).returncode == 0


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def suspend(process):
    process.suspend()
    eventually(lambda: process.status() in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE))


@contextmanager
def suspended(*processes):
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                suspend(process)
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def _variables(settings):
    return {f"PLANECODE_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """A command that can be killed and started again. Keyword arguments become PLANECODE_* variables."""

    def __init__(self, command, directory, **settings):
        directory.mkdir(parents=True, exist_ok=True)
        self.command, self.directory, self.log_path = command, directory, directory / "output.log"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PLANECODE_") or "KERNEL" in k}
        self.environment = inherited | _variables(settings) | {"TMPDIR": str(directory)}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # it doubles the time of each start
        self.has_own_kernel_cache = "kernel_cache" in settings
        self.popen = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def launch(self):
        if {"serve", "worker"} & set(self.command) and not self.has_own_kernel_cache:
            filled_kernel_cache()
        with self.log_path.open("ab") as log:
            self.log_start = log.tell()
            self.popen = subprocess.Popen(self.command, env=self.environment, stdout=log, stderr=log)

    def start(self):
        self.launch()
        self.wait_until_ready()
        return self

    def wait_until_ready(self):
        eventually(lambda: self.popen.poll() is not None or self.is_ready(), COLD_START_SECONDS)
        assert self.popen.poll() is None, self.log()

    def is_ready(self):
        raise NotImplementedError

    def log(self):
        """The output since the latest start."""
        return self.log_path.read_bytes()[self.log_start :].decode()

    def family(self):
        root = psutil.Process(self.popen.pid)
        return [root, *root.children(recursive=True)]

    def memory(self):
        """Resident bytes of the process and its descendants, with shared pages counted once."""
        total = 0
        for process in self.family():
            with suppress(psutil.Error):
                usage = process.memory_full_info()
                total += getattr(usage, "pss", usage.uss)
        return total

    def suspended(self):
        return suspended(psutil.Process(self.popen.pid))

    def wait_for_exit(self):
        return self.popen.wait(PATIENCE_SECONDS)

    def restart_with(self, **settings):
        self.popen.terminate()
        self.wait_for_exit()
        self.environment |= _variables(settings)
        self.start()

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Service(Process):
    """`planecode serve` on a free port."""

    def __init__(self, directory, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.data_dir = settings.pop("data_dir", directory / "data")
        super().__init__([*PLANECODE, "serve"], directory, port=self.port, data_dir=self.data_dir, **settings)

    def is_ready(self):
        with suppress(OSError, httpx.TransportError):
            socket.create_connection(("127.0.0.1", self.port)).close()
            return httpx.get(f"{self.url}/readyz", trust_env=False, verify=False).status_code == 200


class Worker(Process):
    def __init__(self, directory, **settings):
        super().__init__([*PLANECODE, "worker"], directory, **settings)

    def is_ready(self):
        return self.log().count("waiting for jobs") >= 2


class RedisServer(Process):
    """The system's redis-server, or else the embedded one's program, with a password and every write on disk."""

    password = "hush-7f3a9c"

    def __init__(self, directory):
        self.port = port = free_port()
        self.url = f"redis://:{self.password}@127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url, socket_timeout=PATIENCE_SECONDS)
        options = f"--bind 127.0.0.1 --port {port} --requirepass {self.password} --appendonly yes --appendfsync always"
        program = shutil.which("redis-server") or packaged_program()
        super().__init__([program, *options.split(), "--save", "", "--dir", str(directory)], directory)

    def is_ready(self):
        with suppress(redis.RedisError):
            return self.client.ping()
