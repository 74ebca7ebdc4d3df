"""How messages stand in a code: as its coefficients, or unchanged at its first information set."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from planecode.algorithms.completions.elimination import patch_offer
from planecode.algorithms.completions.planner import Completer, ThroughCoefficients
from planecode.algorithms.completions.shards import ByProgram, ShardCompletion, copy_shards
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.kernels.memory import aligned, recycled_copy
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, OnWords, Solver, Task
from planecode.algorithms.linear.information_set import AsItStands
from planecode.algorithms.lines.choice import CALLS_SERVED, batch_class


class Encoding:
    """The plain one, in which a message is the code's coefficients."""

    def __init__(self, code: LinearCode) -> None:
        self.code = code
        self.completer = Completer(code)

    @property
    def limb_map(self) -> LimbMap | None:
        """`encode`, if that can do without Python integers."""
        return self.code.limb_map

    def can_read(self, erased: Array) -> bool:
        """Whether `messages_in` needs no new elimination, and none of these positions."""
        found = self.code.information_set
        if erased.any() and (found is None or erased[found.positions].any()):  # no table is built only to be passed by
            return False
        solve = self.code.whole_solver
        return (
            solve is not None and not (erased[solve.solver.positions] if isinstance(solve, OnWords) else erased).any()
        )

    def encode(self, messages: Array) -> Array:
        return self.code.encode(messages)

    def encode_in(self, basis: Basis, messages: Array) -> Array:
        """`encode`, from and to symbols in this basis."""
        return basis.write.in_place(self.encode(basis.read(messages)))

    def encode_shards(
        self, message: Shards, parity_only: bool, target: Shards | None = None, basis: Basis | None = None
    ) -> Shards | None:
        """By programs, from k shards to all n or to the parity. It may use the target. None if there is no program."""
        shards = self.code.encode_shards(basis.read(np.asarray(message)) if basis else message)
        return basis.write.in_place(shards) if basis and shards is not None else shards

    def messages_in(self, codewords: Array) -> Array:
        """Unchecked."""
        assert self.code.whole_solver is not None
        return self.code.whole_solver(codewords)

    def from_coefficients(self, coefficients: Array) -> tuple[Array, Array]:
        """The messages, and their codewords."""
        return coefficients, self.code.encode(coefficients)

    def verify(self) -> None:
        self.code.verify()


class SystematicEncoding(Encoding):
    """The parity is a completion of the message. Under a forced strategy it always goes through the code's encoder."""

    def __init__(self, code: LinearCode, is_forced: bool = False) -> None:
        super().__init__(code)
        assert code.information_set is not None
        self.positions = code.information_set.positions
        self.is_forced = is_forced
        self._by_class: dict[int, tuple[Completion, float]] = {}
        self._by_name: dict[str, Completion] = {}

    @cached_property
    def is_parity(self) -> Array:
        flags = np.ones(self.code.length, bool)
        flags[self.positions] = False
        return flags

    @cached_property
    def parity(self) -> Array:
        return np.flatnonzero(self.is_parity)

    @property
    def limb_map(self) -> LimbMap | None:
        return self.completion(1).limb_map if len(self.parity) else None

    def can_read(self, erased: Array) -> bool:
        return not erased[self.positions].any()

    def encode(self, messages: Array) -> Array:
        return self.completion(len(messages)).whole_words(messages) if len(self.parity) else messages.copy()

    def encode_in(self, basis: Basis, messages: Array) -> Array:
        if len(self.parity) and isinstance(completion := self.completion(len(messages)), ByProgram):
            return completion.whole_words(messages, basis)
        return super().encode_in(basis, messages)

    def encode_shards(
        self, message: Shards, parity_only: bool, target: Shards | None = None, basis: Basis | None = None
    ) -> Shards | None:
        if self.on_shards is None:
            return None
        known = ShardRows(message, np.arange(len(message)), basis)
        count = len(self.parity)
        if target is None:
            target = aligned((count if parity_only else self.code.length, known.columns), self.code.field.dtype)
        self.on_shards.write(known, target, np.arange(count) if parity_only else self.parity)
        if not parity_only:
            copy_shards(target, self.positions, message, known.numbers)
        return target

    def messages_in(self, codewords: Array) -> Array:
        if self.positions[-1] == len(self.positions) - 1:  # they rise, so these are the first
            return recycled_copy(codewords[:, : len(self.positions)])
        return codewords.take(self.positions, axis=1)

    def from_coefficients(self, coefficients: Array) -> tuple[Array, Array]:
        codewords = self.code.encode(coefficients)
        return self.messages_in(codewords), codewords

    def verify(self) -> None:
        super().verify()
        if len(self.parity):
            self._plan(batch_class(1), compare=False)  # it is compared below
        message = self.code.field.random((1, len(self.positions)), np.random.default_rng())
        word = self.code.encode(self.code.information_solver(message))
        if (word[:, self.positions] != message).any() or (self.encode(message) != word).any():
            raise ArithmeticError("the systematic encoder does not give the codeword that holds its message")

    def completion(self, words: int) -> Completion:
        """From the message to the parity, of which there is some, for a batch of this size."""
        return (self._by_class.get(batch_class(words)) or self._plan(batch_class(words)))[0]

    def seconds(self, words: int) -> float:
        """For each word of such a batch."""
        self.completion(words)
        return self._by_class[batch_class(words)][1]

    @cached_property
    def on_shards(self) -> ShardCompletion | None:
        task = Task(self.is_parity, self.parity, batch_class(2**62), CALLS_SERVED, as_shards=True)
        if self.is_forced or not len(self.parity) or not (offers := self.completer.direct_offers(task)):
            return None
        completion = self._built(self.completer.cheapest(offers, task))
        assert isinstance(completion, ShardCompletion)
        return completion

    def _plan(self, words: int, compare: bool = True) -> tuple[Completion, float]:
        code = self.code
        task = Task(self.is_parity, self.parity, words, CALLS_SERVED)
        direct = [] if self.is_forced else self.completer.direct_offers(task)
        solving = Offer(0, 0.0, lambda: code.information_solver)
        offers = [*direct, self.completer.through_coefficients(solving, task, has_rivals=bool(direct))]
        offer = self.completer.cheapest(offers, task)
        self._by_class[words] = self._built(offer, compare), offer.each
        return self._by_class[words]

    def _built(self, offer: Offer[Completion], compare: bool = True) -> Completion:
        """A job checks only the completion of one word, so each is compared here with the code's own encoder."""
        if offer.name not in self._by_name:
            completion = offer.build()
            if compare and not isinstance(completion, ThroughCoefficients):
                word = self.code.encode(self.code.field.random((1, self.code.dimension), np.random.default_rng()))
                if (completion(word[:, self.positions]) != word[:, self.parity]).any():
                    raise ArithmeticError(f"the completion by {offer.name} does not give a codeword's parity")
            self._by_name[offer.name] = completion
        return self._by_name[offer.name]


class MessagePatch(CompletionMethod):
    """Elimination on a message's few erased symbols, by systematic encodings alone. It needs no table of its own."""

    def __init__(self, encoding: SystematicEncoding) -> None:
        self.encoding = encoding

    def direct_offers(self, task: Task) -> Iterator[Offer[Completion]]:
        encoding = self.encoding
        wanted = task.wanted
        if wanted is None or task.as_shards or encoding.is_parity[wanted].any():
            return
        if isinstance(encoding.completion(task.words), ThroughCoefficients):  # `Patch` then does the same work
            return
        positions = encoding.positions
        offer = patch_offer(encoding.code, positions, lambda: AsItStands(positions), encoding.encode, task.erased)
        indices = np.searchsorted(positions, wanted)
        each = offer.each - 2 * encoding.code.encode_seconds + 2 * encoding.seconds(task.words)
        yield Offer(offer.dimension, offer.seconds, lambda: _OfMessage(offer.build(), wanted, indices), each)


class _OfMessage(Completion):
    def __init__(self, solver: Solver, wanted: Array, indices: Array) -> None:
        self.positions = solver.positions
        self.is_unique = solver.is_unique
        self.wanted = wanted
        self._solver = solver
        self._indices = indices

    def __call__(self, values: Array) -> Array:
        return self._solver(values).take(self._indices, axis=1)
