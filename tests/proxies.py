"""nginx and HAProxy in front of a service, with the configurations in deploy/. Only the addresses are changed."""

import os
import shutil
import socket
from contextlib import suppress
from pathlib import Path

import pytest

from tests.processes import Process, free_port

DEPLOY = Path(__file__).parents[1] / "deploy"


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or pytest.skip(f"needs {name}")


class Proxy(Process):
    def __init__(self, command, directory):
        super().__init__(command, directory)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def shipped(self, name, listening, service):
        text = (DEPLOY / name).read_text().replace("127.0.0.1:8000", f"127.0.0.1:{service.port}")
        assert text.count(listening) == 1
        return text.replace(listening, f"{listening.split()[0]} 127.0.0.1:{self.port}")

    def is_ready(self):
        with suppress(OSError):
            socket.create_connection(("127.0.0.1", self.port)).close()
            return True


class Nginx(Proxy):
    def __init__(self, directory, service, edit=str):
        super().__init__([program("nginx"), "-p", directory, "-c", "nginx.conf"], directory)
        (directory / "site.conf").write_text(edit(self.shipped("nginx.conf", "listen 8080", service)))
        scratch = " ".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        process = "daemon off; master_process off; pid pid; error_log stderr; events {}"
        (directory / "nginx.conf").write_text(f"{process} http {{ access_log off; {scratch} include site.conf; }}")


class HAProxy(Proxy):
    def __init__(self, directory, service):
        super().__init__([program("haproxy"), "-db", "-n", "64", "-f", directory / "haproxy.cfg"], directory)
        (directory / "haproxy.cfg").write_text(self.shipped("haproxy.cfg", "bind :8080", service))
