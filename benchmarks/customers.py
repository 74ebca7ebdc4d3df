"""The soak's clients. Each registers, uses and deletes its own encoders, and checks every answer."""

import json
import random
import time
from collections import Counter
from collections.abc import Callable
from math import prod
from typing import Any

import httpx
import numpy as np

from planecode.algorithms.notation.fields import make_field
from tests.app.support import BINARY, NDJSON, P31, P64, P255, Code, connect, integers, lines, slow_code
from tests.slow_field import SlowField

ENCODERS_A_CLIENT = 3


class Busy(Exception):
    """An answer with Retry-After."""


class Customer:
    """A client that encodes and recovers, with codes on random points."""

    def __init__(self, url: str, number: int) -> None:
        self.client, self.random = connect(url), random.Random(number)
        self.encoders: dict[str, Code] = {}
        self.tally: Counter[str] = Counter()
        self.actions = [self.encode, self.stream_bytes, self.stream_lines, self.recover]

    def run(self, deadline: float) -> None:
        while time.monotonic() < deadline:
            try:
                if len(self.encoders) < ENCODERS_A_CLIENT:
                    self.register()
                else:
                    action = self.delete if self.random.random() < 0.01 else self.random.choice(self.actions)
                    action(*self.random.choice(list(self.encoders.items())))
                    self.tally[action.__name__] += 1
            except Busy as answer:
                self.tally[f"answered {answer}"] += 1
                time.sleep(0.3)
            time.sleep(self.random.uniform(0, 0.2))

    def post(self, url: str, **request: object) -> httpx.Response:
        return self.request("POST", url, **request)

    def request(self, method: str, url: str, **request: object) -> httpx.Response:
        answer = self.client.request(method, url, **request)
        if answer.status_code in (409, 429, 503) and "retry-after" in answer.headers:
            raise Busy(answer.status_code)
        if answer.is_error:
            raise AssertionError(f"{method} {url} was answered {answer.status_code}: {answer.text}")
        return answer

    def new_code(self) -> Code:
        p, strategy = self.random.choice([251, P31, P64, P255]), self.random.choice(["auto", "reshape", "fibre"])
        return Code(self.random.random(), p, length=self.random.randrange(40, 200), side=3, strategy=strategy)

    def register(self) -> None:
        code = self.new_code()
        self.encoders[self.post("/v1/encoders", json=code.body).headers["location"]] = code
        self.tally["register"] += 1

    def delete(self, path: str, _: Code) -> None:
        del self.encoders[path]  # after a 503 it may be gone or not
        answer = self.client.delete(path)
        if answer.status_code != 503:
            answer.raise_for_status()

    def encode(self, path: str, code: Code) -> None:
        messages = code.messages(2)
        answer = self.post(f"{path}/encode", json={"messages": messages})
        self.compare(integers(answer.json()["codewords"]), code.codewords(messages), 2 * len(code.points))

    def stream_bytes(self, path: str, code: Code) -> None:
        messages, repeats = code.messages(3), self.random.randrange(1, 30)
        answer = self.post(f"{path}/encode-stream", content=code.binary(messages) * repeats, headers=BINARY)
        self.compare(answer.content, code.binary(code.codewords(messages)) * repeats, 3 * repeats * len(code.points))

    def stream_lines(self, path: str, code: Code) -> None:
        messages = code.messages(3)
        answer = self.post(f"{path}/encode-stream", content=lines(messages), headers=NDJSON)
        self.compare(integers(map(json.loads, answer.iter_lines())), code.codewords(messages), 3 * len(code.points))

    def recover(self, path: str, code: Code) -> None:
        messages = code.messages(1)
        answer = self.post(f"{path}/recover", json={"words": [[None] * 5 + code.codewords(messages)[0][5:]]})
        self.compare(integers(answer.json()["messages"]), messages, code.side**2)

    def compare(self, found: object, expected: object, symbols: int) -> None:
        if found != expected:
            raise AssertionError("a wrong symbol")
        self.tally["symbols checked"] += symbols

    def check_nothing_was_lost(self) -> None:
        for path, code in self.encoders.items():
            self.client.get(path, params={"wait": 100}).raise_for_status()
            self.actions[0](path, code)
            self.tally["encoders there at the end"] += 1


class Precomputer(Customer):
    """A client whose encoders take a second or so to precompute, so that kills land in mid-job."""

    def register(self) -> None:
        if not self.encoders:
            code = slow_code(self.random.random())
            self.encoders[self.post("/v1/encoders", json=code.body).headers["location"]] = code
        ((path, code),) = self.encoders.items()
        self.encode(path, code)
        self.tally["slow precomputations"] += 1
        self.delete(path, code)

    def encode(self, path: str, code: Code) -> None:
        messages = code.messages(1)
        (codeword,) = integers(self.post(f"{path}/encode", json={"messages": messages}).json()["codewords"])
        self.compare(codeword[:4], code.codeword(messages[0], slice(4)), 4)


class DecodableCode:
    """A small code with a designed distance, and some of its codewords by python-flint."""

    def __init__(self, body: dict[str, Any]) -> None:
        self.body, self.pairs = body, []

    def learn(self, get: Callable[[str], Any]) -> None:
        described, points, monomials = get(""), get("/points")["points"], get("/monomials")["monomials"]
        self.order, self.distance = int(described["field"]["order"]), described["designed_distance"]
        slow = SlowField(make_field(described["field"]))
        # A code in one variable lists its points and exponents bare.
        points = [[slow.element(value) for value in np.atleast_1d(np.array(point, object))] for point in points]
        for _ in range(2):
            message = [random.randrange(self.order) for _ in monomials]
            terms = [(slow.element(c), np.atleast_1d(e).tolist()) for c, e in zip(message, monomials, strict=True)]
            values = [sum(prod(map(pow, point, exponents), start=c) for c, exponents in terms) for point in points]
            self.pairs.append((message, [slow.integer(value) for value in values]))

    def damaged(self, rng: random.Random) -> tuple[list[int | None], list[int], list[int]]:
        """A word at the very radius, its message, and the positions of its errors."""
        message, codeword = rng.choice(self.pairs)
        errors = rng.randrange((self.distance + 1) // 2)
        positions = rng.sample(range(len(codeword)), self.distance - 1 - errors)
        word = [None if position in positions else symbol for position, symbol in enumerate(codeword)]
        for position in positions[:errors]:
            word[position] = (codeword[position] + rng.randrange(1, self.order)) % self.order
        return word, message, sorted(positions[:errors])


class Corrector(Customer):
    """A client that has words with errors and erasures decoded, in each family of codes."""

    def __init__(self, url: str, number: int) -> None:
        super().__init__(url, number)
        self.number, self.actions = number, [self.decode, self.decode_lines]

    def new_code(self) -> Any:
        """Of a dimension, or on points, that no other client has, since another's deletion would be ours too."""
        rng, field = self.random, self.random.choice([251, 256, 2**16, P31, P64])
        xs, ys, plane = rng.sample(range(251), 40), rng.sample(range(251), 6), (7, 8, 9, 11)[self.number // 4 % 4]
        bodies = [
            {"kind": "reed-solomon", "field": rng.choice([field, P255]), "xs": xs, "dimension": 20},
            {"kind": "product", "field": field, "xs": xs[:8], "ys": ys, "x_degree": 3, "y_degree": 2},
            {"kind": "hermitian", "field": 16, "dimension": 4 + self.number // 4},
            {"kind": "reed-muller", "field": plane, "degree": 1 + self.number // 16},
        ]
        held = [code.body for code in self.encoders.values()]
        return DecodableCode(rng.choice([body for body in bodies if body not in held]))

    def words(self, path: str, code: Any, count: int) -> list[Any]:
        if not code.pairs:
            code.learn(lambda part: self.request("GET", path + part).json())
        return [list(column) for column in zip(*(code.damaged(self.random) for _ in range(count)), strict=True)]

    def decode(self, path: str, code: Any) -> None:
        words, *expected = self.words(path, code, 2)
        answer = self.post(f"{path}/decode", json={"words": words}).json()
        self.compare([integers(answer["messages"]), answer["error_positions"]], expected, 2 * len(words[0]))

    def decode_lines(self, path: str, code: Any) -> None:
        words, *expected = self.words(path, code, 3)
        answers = list(
            map(json.loads, self.post(f"{path}/decode-stream", content=lines(words), headers=NDJSON).iter_lines())
        )
        found = [integers(answer["message"] for answer in answers), [answer["error_positions"] for answer in answers]]
        self.compare(found, expected, 3 * len(words[0]))
