"""The client's key, certificates and proxies."""

import importlib.util
import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from planecode import Client, InputError, ServiceError
from tests.app.conftest import STRICT


class NoEncoders(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"encoders": [], "next": null}')


class EarlierRelease(BaseHTTPRequestHandler):
    """It ignores the query, and its descriptions have no names."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"encoders": [{"id": "0a", "kind": "points"}], "next": null}')


def test_a_filter_that_the_service_ignores_is_an_error():
    with HTTPServer(("127.0.0.1", 0), EarlierRelease) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        with Client(f"http://127.0.0.1:{server.server_port}") as client:
            assert [encoder["id"] for encoder in client.encoders()] == ["0a"]
            for query in {"kind": "hermitian"}, {"name": "trial"}, {"status": "failed"}, {"order": "newest"}:
                with pytest.raises(ServiceError, match="cannot filter or order"):
                    next(client.encoders(**query))
        server.shutdown()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_ssl_cert_file_counts_on_loopback_and_proxies_do_not(tmp_path, monkeypatch):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=test"
    subprocess.run(["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    with HTTPServer(("127.0.0.1", 0), NoEncoders) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"https://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("ALL_PROXY", "unusable://proxy.invalid")
        with pytest.raises(ServiceError, match="CERTIFICATE_VERIFY_FAILED"):
            list(Client(url).encoders())
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
        assert list(Client(url).encoders()) == []
        server.shutdown()
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing"))
    with pytest.raises(InputError, match="SSL_CERT_FILE"):
        Client(url)


def test_a_password_in_the_url_does_not_replace_the_key(strict_service):
    with Client(strict_service.url.replace("//", "//user:word@"), api_key=STRICT["api_key"]) as client:
        assert isinstance(list(client.encoders()), list)


@pytest.mark.parametrize(("scheme", "advice"), [("socks5", r"httpx\[socks\]"), ("socks4", "must be like")])
def test_a_proxy_that_cannot_be_used_is_named(scheme, advice, monkeypatch):
    """Making a client connects to nothing."""
    if scheme == "socks5" and importlib.util.find_spec("socksio"):
        pytest.skip("SOCKS is installed")
    monkeypatch.setenv("all_proxy", f"{scheme}://user:secret@proxy.invalid:1080")
    monkeypatch.setenv("no_proxy", "near.invalid")
    with pytest.raises(InputError, match=f"ALL_PROXY.*{advice}") as refusal:
        Client("http://far.invalid")
    assert "secret" not in str(refusal.value)
    Client("http://near.invalid").close()
