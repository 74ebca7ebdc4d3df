"""Small codes with an independent reference, and ways to talk to a service and look inside it."""

import json
import random
import socket
from contextlib import suppress
from urllib.parse import urlsplit

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from tests.processes import PATIENCE_SECONDS, eventually

NDJSON = {"content-type": "application/x-ndjson"}
BINARY = {"content-type": "application/octet-stream"}
JSON = {"content-type": "application/json"}
P31, P64, P255 = 2**31 - 1, 2**64 - 59, 2**255 - 19


class Code:
    """Random points over a prime field, with codewords by schoolbook evaluation."""

    def __init__(self, seed, p=P31, length=12, side=2, **members):
        self.p, self.side, self.random = p, side, random.Random(seed)
        self.points = [[self.random.randrange(p), self.random.randrange(p)] for _ in range(length)]
        degrees = {"x_degree": side - 1, "y_degree": side - 1}
        self.body = {"kind": "points", "field": p, "points": self.points, **degrees, **members}
        self.width = {P31: 4, P64: 8, P255: 32}.get(p, 1)

    def messages(self, count):
        return [[self.random.randrange(self.p) for _ in range(self.side**2)] for _ in range(count)]

    def codeword(self, message, places=slice(None)):
        p, side = self.p, self.side
        return [
            sum(c * pow(x, t % side, p) * pow(y, t // side, p) for t, c in enumerate(message)) % p
            for x, y in self.points[places]
        ]

    def codewords(self, messages):
        return [self.codeword(message) for message in messages]

    def binary(self, rows):
        return b"".join(symbol.to_bytes(self.width, "little") for row in rows for symbol in row)

    def assert_encodes(self, client, path):
        (message,) = self.messages(1)
        answer = client.post(f"{path}/encode", json={"messages": [message]})
        assert answer.status_code == 200, answer.text
        assert integers(answer.json()["codewords"])[0][:8] == self.codeword(message, slice(8))


def slow_code(seed):
    """Its precomputation lasts long enough for a test to get hold of its process."""
    return Code(seed, P255, length=2000, side=44, strategy="reshape")


def long_code(seed):
    """Its precomputation goes to the long lane. No test waits for its end."""
    sequence = [99, 66, 44, 29, 19, 12, 8, 5, 3, 2, 1]
    return Code(seed, P255, length=2000, side=50, strategy="shear", reshaping_sequence=sequence)


def integers(rows):
    return [[int(symbol) for symbol in row] for row in rows]


def lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows).encode()


def connect(url, key=None):
    headers = {"authorization": f"Bearer {key}"} if key else {}
    limits = httpx.Limits(keepalive_expiry=1)  # below the shortest time after which a test's service hangs up
    return httpx.Client(
        base_url=url, headers=headers, timeout=PATIENCE_SECONDS, limits=limits, trust_env=False, verify=False
    )


def register(client, body, wait=100):
    """The encoder's path. Unless `wait` is 0, it is ready."""
    answer = client.post("/v1/encoders", params={"wait": wait}, json=body)
    assert answer.is_success and (not wait or answer.json()["status"] == "ready"), answer.text
    return answer.headers["location"]


def assert_problem(answer, status, *words):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["status"] == status
    for word in words:
        assert word in answer.json()["detail"]
    if status in (429, 503):
        assert int(answer.headers["retry-after"]) > 0


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def log_lines(process, message=None, /, **fields):
    """Each line must be JSON."""
    wanted = fields | ({"message": message} if message else {})
    return [line for line in map(json.loads, process.log().split("\n")[:-1]) if wanted.items() <= line.items()]


def children(process, name):
    """The supervisor's children of that name, oldest first."""
    pids = [line["child"] for line in log_lines(process, "process started", process=name)]
    return [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]


def freeze_job(hosts, path, attempt=1):
    """Suspend the process that runs an encoder's job, which makes the job endless. Gives its host and the process."""

    def started():
        encoder = path.rpartition("/")[2]
        found = [(line, host) for host in hosts for line in log_lines(host, "job started", encoder=encoder)]
        return len(found) >= attempt and max(found, key=lambda pair: pair[0]["time"])

    line, host = eventually(started)
    process = psutil.Process(line["pid"])
    process.suspend()
    return host, process


class RawRequest:
    """A request on a bare socket, for clients that are slow, stall or vanish."""

    def __init__(self, client, path, headers, length=None):
        address = urlsplit(str(client.base_url))
        self.socket = socket.create_connection((address.hostname, address.port), timeout=PATIENCE_SECONDS)
        self.reader, self.chunked = self.socket.makefile("rb"), length is None
        framing = {"transfer-encoding": "chunked"} if self.chunked else {"content-length": length}
        fields = "".join(f"{name}: {value}\r\n" for name, value in {**client.headers, **headers, **framing}.items())
        self.socket.sendall(f"POST {path} HTTP/1.1\r\nhost: test\r\n{fields}\r\n".encode())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.reader.close()
        self.socket.close()

    def fileno(self):
        return self.socket.fileno()

    def send(self, data):
        """In a chunked request, no data is the end."""
        self.socket.sendall(b"%x\r\n%b\r\n" % (len(data), data) if self.chunked else data)

    def read_head(self):
        self.status = int(self.reader.readline().split()[1])
        fields = iter(lambda: self.reader.readline().decode().strip(), "")
        self.headers = dict(field.split(": ", 1) for field in fields)
        return self.status

    def read_answer(self):
        self.read_head()
        content = self.reader.read(int(self.headers["content-length"]))
        return httpx.Response(self.status, headers=self.headers, content=content)

    def read_chunk(self):
        """No bytes for the final chunk, and None where the response is broken off."""
        size = self.reader.readline()
        return self.reader.read(int(size, 16) + 2)[:-2] if size else None

    def read_rest(self):
        """The remaining bytes, and whether the response was whole."""
        chunks = []
        while chunk := self.read_chunk():
            chunks.append(chunk)
        return b"".join(chunks), chunk is not None


def long_request(client):
    """The URL and body of an encoding over a 255-bit field that takes many seconds."""
    path = register(client, Code(6, P255, length=100, side=16, strategy="shear").body)
    return f"{path}/encode", json.dumps({"messages": [[949] * 256] * 10_000}).encode()


def all_helpers(service):
    return [helper for api in children(service, "api") for forker in api.children() for helper in forker.children()]


def working_helpers(service, count):
    """Wait until so many helper processes have each computed for a while."""
    before = {}

    def busy():
        helpers = all_helpers(service)
        with suppress(psutil.NoSuchProcess):
            spent = {helper: helper.cpu_times().user for helper in helpers}
            working = [helper for helper in helpers if spent[helper] > before.setdefault(helper, spent[helper]) + 0.2]
            return working if len(working) >= count else None

    return eventually(busy)
