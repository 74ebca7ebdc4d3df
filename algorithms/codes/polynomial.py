"""The code of a generator polynomial g: a message m becomes m·g, highest power first in both. It has no matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.jit import Kernel
from planecode.algorithms.kernels.packed import division
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, Task
from planecode.algorithms.linear.information_set import InformationSet
from planecode.algorithms.linear.packed import PackedEncoding
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.polynomials.arithmetic import identity, monic, total
from planecode.algorithms.polynomials.cost import pass_cost, product_cost
from planecode.algorithms.polynomials.generator import Multiples, PackedMultiples
from planecode.algorithms.strategies.candidates import Estimate

_CHECKED_SYMBOLS = 16  # of a codeword, which are computed again term by term


def polynomial_estimate(field: Field, length: int, degree: int) -> Estimate:
    """Of a job that has g, and tries its products and quotients."""
    if field.order == 2:
        seconds = field.costs.seconds(call=4, element=2 * length + length * degree / 64**2)
        return Estimate(10 * seconds, 64 * length, seconds)
    cost = product_cost(field, 1, 1, 1, length) + pass_cost(field, length)
    return Estimate(3e-8 * cost.time(), int(8 * cost.bytes), 1e-9 * cost.time())


class PolynomialCode(LinearCode):
    """g runs from its constant term to its leading one, and has a degree below the length."""

    def __init__(self, field: Field, g: Array, length: int, distance: int | None, limits: Limits) -> None:
        self.multiples = Multiples(field, g, length)
        seconds = polynomial_estimate(field, length, len(g) - 1).encode_seconds
        super().__init__(field, length, self.multiples.dimension, distance, limits, seconds)

    def encode(self, coefficients: Array) -> Array:
        return self.multiples.multiply(coefficients)

    def verify(self) -> None:
        field = self.field
        g = self.multiples.g
        rng = np.random.default_rng()
        message = field.random((1, self.dimension), rng)
        word = self.encode(message)
        zeros = field.zeros(len(g) - 1)
        padded = np.concatenate([zeros, message[0], zeros])
        positions = rng.integers(self.length, size=_CHECKED_SYMBOLS)
        expected = total(field, field.mul(padded[positions + np.arange(len(g))[:, None]], g[:, None]))
        if (word[0, positions] != expected).any() or field.nonzero(self.multiples.remainders(word)).any():
            raise ArithmeticError("the codeword is not the product of its message and the generator polynomial")

    def describe(self) -> dict[str, Any]:
        way = "carry-less products of packed bits" if self.multiples.packed else "one product of polynomials"
        return {"strategy": "direct", "reason": f"A codeword is a multiple of the generator polynomial: {way}."}

    def structured_information_set(self) -> InformationSet:
        solver = _Quotients(self.multiples, np.arange(self.dimension))
        return InformationSet(solver.positions, lambda _: solver)

    def standard_form(self, purpose: str) -> StandardForm:
        """Row i of the parity is minus the remainder of x^(n - 1 - i). Each product nearly doubles those known."""
        field = self.field
        r = self.multiples.redundancy
        if not 0 < r < self.dimension:
            return super().standard_form(purpose)
        self.check_matrix_size(r, f"matrix that {purpose} takes")
        remainders = np.concatenate([identity(field, r), field.neg(monic(field, self.multiples.g)[None, :-1])])
        while len(remainders) < self.length:
            shift = len(remainders) - r
            shifted = field.matmul(remainders[r : self.length - shift], remainders[shift:])
            remainders = np.concatenate([remainders, shifted])
        parity = field.neg(np.ascontiguousarray(remainders[r:][::-1, ::-1]))
        return StandardForm(field, np.arange(self.dimension), np.arange(self.dimension, self.length), parity)

    def completion_methods(self) -> list[CompletionMethod]:
        return [_ByRemainder(self.multiples, self.encode_seconds)]

    def packed(self, systematic: bool) -> "PackedProducts | None":
        return PackedProducts(self.multiples.packed, systematic) if self.multiples.packed else None


class PackedProducts(PackedEncoding):
    def __init__(self, multiples: PackedMultiples, systematic: bool) -> None:
        self.multiples = multiples
        self.systematic = systematic
        self._idle: list[tuple[Kernel, Array]] = []  # bound kernels that no thread is using, each with its output

    def encode(self, messages: Array) -> Array:
        return self.multiples.append_parity(messages) if self.systematic else self.multiples.multiply(messages)

    def encode_one(self, message: bytes | bytearray) -> bytes:
        """To make the arrays anew would take longer than to encode a sector."""
        try:
            encode, word = taken = self._idle.pop()
        except IndexError:
            word = np.empty(self.multiples.word_bytes, np.uint8)
            encode = self.multiples.bound(division.append_remainders if self.systematic else division.multiply, word)
            taken = encode, word
        encode(message)
        answer = word.tobytes()
        self._idle.append(taken)
        return answer

    def messages_in(self, codewords: Array) -> Array:
        return self.from_heads(self.multiples.split(codewords)[0])

    def from_heads(self, heads: Array) -> Array:
        """The messages of the codewords that begin with these k bits."""
        return heads if self.systematic else self.multiples.quotients(heads)


@dataclass(eq=False)
class _Quotients:
    multiples: Multiples
    positions: Array
    is_unique: bool = True

    def __call__(self, values: Array) -> Array:
        return self.multiples.quotients(values)


@dataclass(frozen=True, eq=False)
class _ByRemainder(CompletionMethod):
    multiples: Multiples
    encode_seconds: float

    def direct_offers(self, task: Task) -> Iterator[Offer[Completion]]:
        parity = np.arange(self.multiples.dimension, self.multiples.length)
        is_message_known = not task.erased[: self.multiples.dimension].any()
        if is_message_known and not task.as_shards and task.wanted is not None and np.array_equal(task.wanted, parity):
            yield Offer(0, 0.0, lambda: _Parity(self.multiples), 2 * self.encode_seconds, name="remainder")


class _Parity(Completion):
    def __init__(self, multiples: Multiples) -> None:
        self.positions = np.arange(multiples.dimension)
        self.wanted = np.arange(multiples.dimension, multiples.length)
        self._multiples = multiples

    def __call__(self, values: Array) -> Array:
        return self.whole_words(values)[:, len(self.positions) :]

    def whole_words(self, values: Array) -> Array:
        return self._multiples.append_parity(values)
