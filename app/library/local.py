"""An encoder in this process, with no service and no Redis."""

import copy
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, Self

import numpy as np

from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.distance.search import ignore_bounds, precomputation_budget
from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_integer
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.app.library.base import BaseEncoder
from planecode.app.library.direct_words import DirectWords
from planecode.app.library.local_shards import DirectWays, LocalShardMethods
from planecode.app.library.members import registration_body
from planecode.app.operations.binary_format import BinaryFormat
from planecode.app.operations.mending import Findings, Mender
from planecode.app.operations.padding import Buffer
from planecode.app.operations.record import Operation
from planecode.app.runtime.resources import usable_cores
from planecode.storage.format import FormatError, pack, unpack


class Encoder(LocalShardMethods, BaseEncoder):
    """An encoder that is precomputed here and now, with no service. Threads may share it.

    It maps messages of `k` symbols to codewords of `n`. A symbol is an integer from 0 to `order` - 1.

    Args:
        kind: "reed-solomon", "bch", "goppa", "reed-muller", "product", "hermitian", "norm-trace", "curve",
            "points", "modular" or "linear". Or a standard's name, such as "ccsds" or "zfec", which fixes the field.
        progress: Is told the share of the precomputation that is done, from 0 to 1.
        **members: `field`, such as 256 or "2^61 - 1", and what the kind takes, such as `length` and `dimension`.
            With `systematic=True`, each codeword holds its message.

    Raises:
        InputError: A member is missing, unknown or out of range.
        LimitError: The encoder is too large. The message names the environment variable that lifts the limit.

    >>> code = Encoder("reed-muller", field=3, degree=1)
    >>> code.encode([1, 1, 0]).tolist()  # 1 + x on the plane
    [1, 2, 0, 1, 2, 0, 1, 2, 0]
    """

    def __init__(self, kind: str, *, progress: Progress | None = None, **members: Any) -> None:
        registration = resolve(registration_body(kind, members), limits_from_environment())
        self._adopt(prepare(registration, progress or ignore_progress, threads_from_environment()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the encoder with its precomputation, for `load` on any machine.

        Args:
            path: The file. One that exists is replaced, and only when the new one is whole.

        Raises:
            OSError: The file cannot be written.

        >>> Encoder("reed-muller", field=2, degree=1).save("small.planecode")
        """
        from planecode.app.files.whole_file import whole_file

        with whole_file(Path(path)) as file:
            file.write(self._packed())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote. Nothing in the file is run, but its precomputation is trusted.

        Args:
            path: The file.

        Returns:
            The encoder, with the same id and codewords.

        Raises:
            InputError: The file is damaged, or is no saved encoder.
            OSError: It cannot be read.

        >>> Encoder("reed-muller", field=2, degree=1).save("small.planecode")
        >>> Encoder.load("small.planecode")
        <Encoder: reed-muller [4, 3] over GF(2)>
        """
        try:
            stored = unpack(Path(path).read_bytes())
        except FormatError as fault:
            raise InputError(f"{path}: {fault}") from None
        if not stored.keys() >= {"registration", "code"}:
            raise InputError(f"{path}: the stored data is no encoder")
        encoder = cls.__new__(cls)
        encoder._restore(stored, limits_from_environment())
        return encoder

    def registration(self) -> dict[str, Any]:
        return {name: copy.copy(value) for name, value in self._code.registration.body().items()}

    def __getstate__(self) -> dict[str, Any]:
        """A prepared code holds locks and FLINT's objects, which do not pickle. Its stored form does."""
        derived = "_code", "_elements", "_direct_ways", "_direct_words"
        own = {name: value for name, value in vars(self).items() if name not in derived}
        return {"attributes": own, "packed": self._packed(), "limits": self._code.registration.limits}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._restore(unpack(state["packed"]), state["limits"])
        vars(self).update(state["attributes"])

    @classmethod
    def _of(cls, code: PreparedCode) -> Self:
        encoder = cls.__new__(cls)
        encoder._adopt(code)
        return encoder

    def _members(self) -> dict[str, Any]:
        return self._code.registration.stored_body()

    def _registered(self, body: dict[str, Any]) -> Self:
        return self._of(prepare(resolve(body, limits_from_environment()), threads=threads_from_environment()))

    def _packed(self) -> bytes:
        return pack({"registration": self._code.registration.stored_body(), "code": self._code.state()})

    def _restore(self, stored: dict[str, Any], limits: Limits) -> None:
        self._adopt(PreparedCode.from_state(restore(stored["registration"], limits), stored["code"]))

    def _adopt(self, code: PreparedCode) -> None:
        super().__init__(code.describe(), code.field)
        self._code = code
        self._direct_ways = DirectWays()
        self._direct_words = DirectWords(code, self.n, self.k, self.dtype, self.symbol_bytes)

    def _answer_bytes(
        self,
        form: BinaryFormat,
        data: Buffer,
        first: int,
        erased: Array,
        findings: Findings | None,
        options: dict[str, Any],
    ) -> Buffer:
        direct = form.shortcut(self._code, data, first, erased, findings, options.get("beyond", False))
        return direct or super()._answer_bytes(form, data, first, erased, findings, options)

    def _mender(self, operation: Operation, options: dict[str, Any]) -> Mender:
        return Mender.of(self._code, operation, options)

    def _run(self, operation: Operation, *value: Any, progress: Progress | None = None, **options: Any) -> Any:
        if operation.require:
            operation.require(self._code)
        return operation.run(self._code, *value, **options, **operation.progress_option(progress))

    def _search(
        self, operation: Operation, progress: Progress | None, bounds: Callable[[int, int], None] | None
    ) -> Any:
        reporting = (progress or ignore_progress, bounds or ignore_bounds)
        with precomputation_budget(self._code.registration.limits, threads_from_environment(), *reporting) as budget:
            return self._run(operation, budget)

    def _run_rows(
        self,
        operation: Operation,
        rows: Any,
        first: int = 0,
        progress: Progress | None = None,
        damage: Counter[str] | None = None,
        **options: Any,
    ) -> Array:
        assert operation.stream and operation.input
        try:
            output = self._run(operation, rows, progress=progress, **options)
            answers = operation.stream.symbols(output)
        except WordError as fault:
            raise type(fault).at(first + fault.word, fault.cause) from None
        if damage is not None and operation.damage:
            damage.update(operation.damage(output))
        # Where the map is the identity, the plan hands back the caller's own array.
        return answers.copy() if np.may_share_memory(answers, operation.input.rows.symbols(rows)) else answers


def threads_from_environment() -> int:
    """Of a search."""
    setting = os.environ.get("PLANECODE_THREADS")
    return max(1, read_integer(setting, "PLANECODE_THREADS")) if setting else usable_cores()


def limits_from_environment() -> Limits:
    """A LimitError names a variable, so the variable holds here as it does in the service."""
    variables = {limit.name: f"PLANECODE_{limit.name.upper()}" for limit in fields(Limits)}
    return Limits(**{name: read_integer(os.environ[v], v) for name, v in variables.items() if os.environ.get(v)})
