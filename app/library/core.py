"""What every method of an encoder stands on: its attributes, and the two ways to run an operation."""

import copy
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import (
    Alphabet,
    Elements,
)
from planecode.algorithms.progress import Progress
from planecode.app.library.direct_words import DirectWords
from planecode.app.operations.record import Operation

T = TypeVar("T")
BATCH_BYTES = 4 * 2**20


class _Sizes(NamedTuple):
    length: int
    message_length: int


class EncoderCore(ABC):
    """`Encoder` runs an operation in this process, and `RemoteEncoder` sends it to a service."""

    def __init__(self, description: dict[str, Any], elements: Elements) -> None:
        self._description = description
        self.id: str = description["id"]
        self.n: int = description["length"]
        self.k: int = description["message_length"]
        self.order: int = elements.order
        self.symbol_bytes: int = description["symbol_bytes"]
        # With uint64, NumPy would turn `message @ G` into floats, and a difference would wrap around.
        signed = elements.order == elements.characteristic and elements.order < 2**63
        self.dtype: np.dtype[Any] = np.dtype(np.int64) if signed else Alphabet.described(description["field"]).dtype
        self._elements = elements
        self._direct_words = DirectWords(None, self.n, self.k, self.dtype, self.symbol_bytes)
        self._sizes = _Sizes(self.n, self.k)
        self._batch = max(1, BATCH_BYTES // (max(self.n, self.k) * self.symbol_bytes))  # in words

    @property
    def description(self) -> dict[str, Any]:
        """What a service would say of the encoder, such as its "kind" and "designed_distance". It is a copy."""
        return copy.deepcopy(self._description)

    @description.setter
    def description(self, description: dict[str, Any]) -> None:
        self._description = copy.deepcopy(description)

    @abstractmethod
    def _run(self, operation: Operation, *value: Any, progress: Progress | None = None, **options: Any) -> Any:
        """The operation's output, for the value of its input if it has one."""

    def _search(
        self, operation: Operation, progress: Progress | None, bounds: Callable[[int, int], None] | None
    ) -> Any:
        """The output of an operation that is a search. A service sets its own budget, and reports nothing."""
        return self._run(operation)

    @abstractmethod
    def _run_rows(
        self,
        operation: Operation,
        rows: Any,
        first: int = 0,
        progress: Progress | None = None,
        damage: Counter[str] | None = None,
        **options: Any,
    ) -> Array:
        """The rows that the operation's binary stream answers.

        An error counts `first` rows before these. If all are answered, what was corrected is added to `damage`.
        """

    def _typed(self, elements: Array) -> Array:
        if elements.dtype == np.uint64 and self.dtype == np.int64:
            return elements.view(self.dtype)
        return elements.astype(self.dtype, copy=False)
