"""The methods on shards. Shard i has symbol i of each of many words.

A method first tries a *direct way*: native code that an earlier call left, which takes the caller's objects as they
are. Whatever that declines takes the general way, which reads the input and names its faults.

The private methods serve any encoder: some columns at a time become words, and their answers become columns again.
`Encoder` overrides them where its code works on shards as they lie.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.errors import UNDETERMINED_SHARDS, InputError, LimitError, RecoveryError, WordError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import Elements
from planecode.app.library.core import EncoderCore
from planecode.app.operations.decode import DECODE, require_all
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.recover import RECOVER
from planecode.app.operations.shards import NEEDED_SHARDS, REBUILD_SHARDS, require_survivor
from planecode.app.operations.tables import INFORMATION_SET
from planecode.app.readers.objects import as_row, listed
from planecode.app.readers.out import Out
from planecode.app.readers.shards import read_lost, read_position, read_positions_in_order, read_shard, read_shards

DirectWay = Callable[[Any, Any], Any]  # from the shards and `out` to the result, or to None if it declines
_LISTS = (list, tuple)
_ONLY_INTEGERS = frozenset([int])  # as a key, True or 1.0 would pass for 1
_JSON_SYMBOLS = 2**18  # in one request
_SAMPLE = 16  # columns that are decoded to learn which shards are corrupt
_FEWEST_COLUMNS = 256  # for which that pays


class DecodedShards(NamedTuple):
    shards: Array  # the k of the message
    corrupt: list[int]  # the positions of those that held a wrong symbol, rising


class ShardMethods(EncoderCore):
    """A `target` has contiguous rows of the field's type. A private method fills and gives it, or a new array."""

    # By parity_only for encoding, by the pattern of losses for recovery, and by that and `wanted` for rebuilding.
    _direct_ways: Mapping[Hashable, DirectWay] = {}

    def encode_shards(self, shards: Any, parity_only: bool = False, out: Any = None) -> Any:
        """The n shards of w codewords, from the k shards of their messages. Shard i has symbol i of each word.

        Args:
            shards: An array of shape (k, w), or k equally long buffers, arrays or lists.
            parity_only: Give only the shards outside the information set of a systematic encoder.
            out: An array, or a list of writable buffers, to be filled.

        Returns:
            `out`, or a new C-contiguous array of shape (n, w), or (n - k, w).

        Raises:
            InputError: The shards are not k, differ in length or hold what is not in the field; `parity_only` is
                asked of an encoder that is not systematic; or `out` does not fit, or overlaps the shards.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> code.encode_shards([bytes([1, 0, 3]), bytes([2, 0, 3])], parity_only=True).shape
        (6, 3)
        """
        if type(parity_only) is not bool:
            parity_only = _read_parity_only(parity_only)
        if (way := self._direct_ways.get(parity_only)) and (result := way(shards, out)) is not None:
            return result
        if parity_only:
            self._require_systematic("parity_only")
        shards = listed(shards)
        message, _ = read_shards(self._elements, shards, self.k)
        room = self._room(out, self.n - self.k * parity_only, message, shards)
        return self._answer(self._encode_shards(message, parity_only, self._target(room)), room)

    def recover_shards(self, shards: Any, out: Any = None) -> Any:
        """The inverse of `encode_shards`, where some shards are lost. No errors are corrected.

        Args:
            shards: n shards, with None for each lost one.
            out: As for `encode_shards`.

        Returns:
            The shards of the messages: `out`, or an array of shape (k, w).

        Raises:
            InputError: Too many are lost, or the shards contradict each other. Its `word` is then that column, and
                `out` may have been written.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> shards = code.encode_shards([[1, 0, 3], [2, 0, 3]])
        >>> code.recover_shards([None, None, *shards[2:]]).tolist()
        [[1, 0, 3], [2, 0, 3]]
        """
        if type(shards) in _LISTS:
            way = self._direct_ways.get(tuple([shard is None for shard in shards]))
            if way and (result := way(shards, out)) is not None:
                return result
        shards = listed(shards)
        survivors, lost = self._read_enough(shards)
        room = self._room(out, self.k, survivors, shards)
        with _naming_columns():
            return self._answer(self._recover_shards(survivors, lost, self._target(room)), room)

    def rebuild_shards(self, shards: Any, wanted: Any = None, out: Any = None) -> Any:
        """Chosen shards, data or parity, whenever the given ones determine them. Surplus shards are not checked.

        Args:
            shards: n shards, with None for each that is lost or was not read.
            wanted: The positions of the shards to give, in order. By default those of the lost ones.
            out: As for `encode_shards`.

        Returns:
            `out`, or an array with a row for each wanted shard.

        Raises:
            InputError: The shards do not determine the wanted ones, or are malformed.

        >>> code = Encoder("reed-solomon", field=7, length=4, dimension=2)
        >>> code.rebuild_shards([[1, 0], None, [5, 2], None], wanted=[3]).tolist()
        [[0, 3]]
        """
        if type(shards) in _LISTS and (
            wanted is None or (type(wanted) in _LISTS and _ONLY_INTEGERS.issuperset(map(type, wanted)))
        ):
            pattern = tuple([shard is None for shard in shards])
            way = self._direct_ways.get((pattern, None if wanted is None else tuple(wanted)))
            if way and (result := way(shards, out)) is not None:
                return result
        shards = listed(shards)
        survivors, lost = read_shards(self._elements, shards, self.n, may_be_lost=True)
        positions = self._read_wanted(wanted, lost)
        require_survivor(lost)
        room = self._room(out, len(positions), survivors, shards)
        return self._answer(self._rebuild_shards(survivors, lost, positions, self._target(room)), room)

    def needed_shards(self, lost: Any, wanted: Any = None) -> list[int] | None:
        """Few shards from which `rebuild_shards` gives the wanted ones: one line or fibre, where that is enough.

        Args:
            lost: The positions of the shards that cannot be read, or a boolean for each position.
            wanted: Positions. By default the lost ones.

        Returns:
            The positions to read, rising. None if the shards that are not lost do not determine the wanted ones.

        Raises:
            InputError: A position is not one of the code's.

        >>> grid = Encoder("product", field=7, xs=range(4), ys=range(4), x_degree=1, y_degree=2)
        >>> grid.k, grid.needed_shards([5])
        (6, [4, 6])
        """
        is_lost = read_lost(lost, "lost", self.n)
        return self._run(NEEDED_SHARDS, np.flatnonzero(is_lost), wanted=self._read_wanted(wanted, is_lost))

    def can_recover(self, erased: Any) -> bool:
        """Whether the symbols at the other positions determine the message.

        Args:
            erased: Positions, or a boolean for each position.

        Returns:
            Whether `recover` and `recover_shards` succeed on sound symbols with these erasures.

        Raises:
            InputError: A position is not one of the code's.
            LimitError: To find out takes a linear system that is past the limit.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.can_recover([0, 1, 2, 3]), code.can_recover(range(5))
        (True, False)
        """
        lost = read_lost(erased, "erased", self.n)
        if self.n - lost.sum() < self.k:
            return False
        # A true distance is also given for an encoder whose rank is below k.
        if self._description["designed_distance"] == self.n - self.k + 1 and not self._description.get(
            "exact_distance"
        ):
            return True
        try:
            self._run(RECOVER, GappedWords(np.zeros((1, self.n), self._elements.dtype), lost[None]))
        except RecoveryError:  # the zero word fits, so it is not the only one
            return False
        return True

    def decode_shards(self, shards: Any) -> DecodedShards:
        """The message from shards of which some are corrupt. Each column is decoded as by `decode`.

        Args:
            shards: n shards, with None for each lost one.

        Returns:
            The named tuple (shards, corrupt): the message as an array of shape (k, w), and the positions of the shards
            that held a wrong symbol, rising.

        Raises:
            DecodingError: A column has too many errors. Its `word` is the first such column.
            InputError: The shards are too few or malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=4, dimension=2, systematic=True)
        >>> shards, corrupt = code.decode_shards([[1, 0], [6, 1], [5, 2], [0, 3]])
        >>> shards.tolist(), corrupt
        ([[1, 0], [3, 1]], [1])
        """
        survivors, lost = self._read_enough(listed(shards))
        is_corrupt = np.zeros(self.n, bool)
        with _naming_columns():
            message = self._decode_shards(survivors, lost, is_corrupt)
        return DecodedShards(self._typed(message), np.flatnonzero(is_corrupt).tolist())

    def update_shards(self, parity: Any, position: int, old: Any, new: Any) -> None:
        """Change the parity shards in place, for one data shard that has changed. The encoder must be systematic.

        Args:
            parity: What `encode_shards` gave with `parity_only`, as an array or a list of writable buffers.
            position: That of the data shard in a codeword, which is one of `information_set()`.
            old: What the shard held.
            new: What it holds now.

        Raises:
            InputError: The position is not that of a data shard, or the shards are malformed, differ in length, or
                overlap the parity. Nothing is then changed.

        >>> code = Encoder("reed-solomon", field=7, length=4, dimension=2, systematic=True)
        >>> parity = code.encode_shards([[1, 0], [6, 1]], parity_only=True)
        >>> code.update_shards(parity, 1, old=[6, 1], new=[3, 1])
        >>> parity.tolist()
        [[5, 2], [0, 3]]
        """
        self._require_systematic("update_shards")
        position = read_position(position, "position", self.n)
        if position not in self._data_positions:
            raise InputError(f"position is {position}, but must be that of a data shard: see information_set()")
        before = read_shard(self._elements, as_row(old), "old", position)
        after = read_shard(self._elements, as_row(new), "new", position)
        if len(after) != len(before):
            raise InputError(f"new has {len(after)} symbols, but old has {len(before)}: both must be equally long")
        room = Out(parity, (self.n - self.k, len(before)), self.dtype, self.symbol_bytes, [old, new], "parity")
        if self.n > self.k:
            shards, _ = read_shards(self._elements, room.as_input(), self.n - self.k, name="parity")
            self._answer(self._update_shards(shards, position, before, after, self._target(room)), room)

    def _encode_shards(self, message: Shards, parity_only: bool, target: Shards | None) -> Shards:
        kept = self._parity_positions if parity_only else slice(None)

        def run(messages: Array, first: int) -> Array:
            return self._run_rows(ENCODE, messages, first)[:, kept]

        return through_words(run, message, self.n - self.k * parity_only, 4 * self._batch)

    def _recover_shards(self, survivors: Shards, lost: Array, target: Shards | None) -> Shards:
        def run(symbols: Array, first: int) -> Array:
            return self._run_rows(RECOVER, _with_gaps(symbols, lost), first)

        return through_words(run, survivors, self.k, 4 * self._batch)

    def _rebuild_shards(self, survivors: Shards, lost: Array, wanted: Array, target: Shards | None) -> Shards:
        """Only the needed shards travel. Where they are those of a message, they go as binary streams."""
        if not len(wanted):
            return np.zeros((0, len(survivors[0])), self._elements.dtype)
        needed = self._run(NEEDED_SHARDS, np.flatnonzero(lost), wanted=wanted)
        if needed is None:
            raise InputError(UNDETERMINED_SHARDS)
        is_left_out = np.ones(self.n, bool)
        is_left_out[needed] = False
        sources = [survivors[number] for number in (np.cumsum(~lost) - 1)[needed].tolist()]

        def through_message(symbols: Array, first: int) -> Array:
            messages = self._run_rows(RECOVER, _with_gaps(symbols, is_left_out), first)
            return self._run_rows(ENCODE, messages, first)[:, wanted]

        def as_json(symbols: Array, first: int) -> Array:
            given = dict(zip(needed, symbols.T, strict=True))
            return self._run(REBUILD_SHARDS, list(map(given.get, range(self.n))), wanted=wanted).T

        if len(needed) == self.k and self.can_recover(is_left_out):
            return through_words(through_message, sources, len(wanted), 4 * self._batch)
        return through_words(as_json, sources, len(wanted), max(_JSON_SYMBOLS // max(len(needed), len(wanted)), 1))

    def _update_shards(self, parity: Shards, position: int, old: Array, new: Array, target: Shards | None) -> Shards:
        zeros = np.zeros_like(old)
        change = _sum(self._elements, new, old, sign=-1)
        message = [change if place == position else zeros for place in self._data_positions]
        return _sum(self._elements, np.asarray(parity), np.asarray(self._encode_shards(message, True, None)))

    def _recover_where_sound(self, survivors: Shards, lost: Array) -> tuple[Shards, Array]:
        """The message, and rising columns in which it is not known. They include all that no codeword fits."""
        is_left = np.zeros(len(survivors[0]), bool)

        def run(symbols: Array, first: int) -> Array:
            try:
                return self._run_rows(RECOVER, _with_gaps(symbols, lost))
            except (RecoveryError, LimitError):
                is_left[first : first + len(symbols)] = True
                return np.zeros((len(symbols), self.k), symbols.dtype)

        return through_words(run, survivors, self.k, self._batch), np.flatnonzero(is_left)

    def _decode_shards(self, survivors: Shards, lost: Array, is_corrupt: Array) -> Array:
        """A corrupt shard is mostly wrong in many columns. So those that a sample shows are taken for lost.

        If they are within the decoding radius, a column whose other symbols agree has its one nearest codeword.
        """
        width = len(survivors[0])
        if width < _FEWEST_COLUMNS:
            return self._decode_columns(survivors, lost, is_corrupt)
        sample = _columns(survivors, np.arange(_SAMPLE) * (width - 1) // (_SAMPLE - 1))
        _, (errors, is_decoded) = self._run(DECODE, _with_gaps(sample.T, lost), beyond=False)
        if not is_decoded.all():  # that column fails, or one before it
            return self._decode_columns(survivors, lost, is_corrupt)
        radius = (self._description["designed_distance"] - 1 - int(lost.sum())) // 2
        counts = errors.sum(axis=0)
        suspects = np.argsort(-counts, kind="stable")[: min(radius, np.count_nonzero(counts))]
        is_corrupt |= counts > 0
        is_unused = lost.copy()
        is_unused[suspects] = True
        trusted = [shard for shard, is_left_out in zip(survivors, is_unused[~lost], strict=True) if not is_left_out]
        recovered, left = self._recover_where_sound(trusted, is_unused)
        message = np.asarray(recovered)
        if len(left):
            decode = self._decode_shards if 4 * len(left) <= 3 * width else self._decode_columns
            try:
                message[:, left] = decode(_columns(survivors, left), lost, is_corrupt)
            except WordError as fault:
                raise type(fault).at(int(left[fault.word]), fault.cause) from None
        return message

    def _decode_columns(self, survivors: Shards, lost: Array, is_corrupt: Array) -> Array:
        def run(symbols: Array, first: int) -> Array:
            (messages, is_decoded), (errors, _) = self._run(DECODE, _with_gaps(symbols, lost), beyond=False)
            try:
                require_all(is_decoded)
            except WordError as fault:
                raise type(fault).at(first + fault.word, fault.cause) from None
            is_corrupt[errors.any(axis=0)] = True
            return messages

        if not len(survivors[0]):  # an encoder that cannot decode says so all the same
            run(np.zeros((0, len(survivors)), self._elements.dtype), 0)
        return through_words(run, survivors, self.k, self._batch)

    def _require_systematic(self, asking: str) -> None:
        if not self._description["systematic"]:
            raise InputError(f"{asking} needs a systematic encoder: register it with systematic")

    def _read_enough(self, shards: Any) -> tuple[Shards, Array]:
        survivors, lost = read_shards(self._elements, shards, self.n, may_be_lost=True)
        if len(survivors) < self.k:
            raise InputError(f"only {len(survivors)} of the {self.n} shards are left, but the message has {self.k}")
        return survivors, lost

    def _read_wanted(self, wanted: Any, lost: Array) -> Array:
        return np.flatnonzero(lost) if wanted is None else read_positions_in_order(wanted, "wanted", self.n)

    def _room(self, out: Any, count: int, shards: Shards, given: Any) -> Out | None:
        return None if out is None else Out(out, (count, len(shards[0])), self.dtype, self.symbol_bytes, given)

    def _target(self, room: Out | None) -> Shards | None:
        return room.rows if room and room.has_plain_rows(self._elements.dtype) else None

    def _answer(self, result: Shards, room: Out | None) -> Any:
        if room is None:
            return self._typed(np.asarray(result))
        return room.out if result is room.rows else room.fill(result)

    @cached_property
    def _data_positions(self) -> list[int]:
        return self._run(INFORMATION_SET).tolist()

    @cached_property
    def _parity_positions(self) -> Array:
        return np.setdiff1d(np.arange(self.n), self._data_positions)


def through_words(run: Callable[[Array, int], Array], shards: Shards, height: int, batch: int) -> Array:
    """`run` takes words and the number of those before them, and answers with `height` symbols for each."""
    result = np.empty((height, len(shards[0])), shards[0].dtype)
    for first in range(0, result.shape[1], batch):
        part = slice(first, first + batch)
        result[:, part] = run(np.ascontiguousarray(_columns(shards, part).T), first).T
    return result


def _columns(shards: Shards, columns: slice | Array) -> Array:
    return shards[:, columns] if isinstance(shards, np.ndarray) else np.array([shard[columns] for shard in shards])


def _with_gaps(survivors: Array, lost: Array) -> GappedWords:
    """Whole words, with zeros at the lost positions."""
    words = np.zeros((len(survivors), len(lost)), survivors.dtype)
    words[:, ~lost] = survivors
    return GappedWords(words, np.broadcast_to(lost, words.shape))


def _sum(elements: Elements, a: Array, b: Array, sign: int = 1) -> Array:
    """a + sign·b, digit by digit, for a client, which has no field."""
    p = elements.characteristic
    if p == 2:
        return a ^ b
    wide = np.int64 if elements.order < 2**62 else object
    total = np.zeros(a.shape, wide)
    weight = 1
    while weight < elements.order:
        total += (a.astype(wide) // weight + sign * (b.astype(wide) // weight)) % p * weight
        weight *= p
    return total.astype(elements.dtype)


def _read_parity_only(value: Any) -> bool:
    """Buffers in this place would count as true, and never be filled."""
    if getattr(value, "ndim", 0) > 1 or (isinstance(value, _LISTS) and value and hasattr(value[0], "__len__")):
        raise InputError("parity_only must be True or False: give the buffers to be filled as out=")
    return bool(value)


@contextmanager
def _naming_columns() -> Iterator[None]:
    try:
        yield
    except WordError as fault:
        raise type(fault).at(fault.word, fault.cause, f"column {fault.word} of the shards") from None
