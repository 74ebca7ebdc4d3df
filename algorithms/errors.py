"""The errors that a caller can cause. Their text is shown to users as it is."""

from collections.abc import Mapping
from typing import Any, Self

_MOST_VALUE_BITS = 14_000  # Python converts at most 4,300 digits
NO_CODEWORD = "no codeword fits: at least one symbol is wrong, and errors are not corrected"
UNDETERMINED_SHARDS = "the shards that are left do not determine all those that are wanted"


class PlanecodeError(Exception):
    """The base of every error that Planecode raises on purpose.

    >>> try:
    ...     Encoder("reed-muller", field=6, degree=1)
    ... except PlanecodeError as error:
    ...     print(error)
    field order 6 is not a prime power
    """


class InputError(PlanecodeError, ValueError):
    """Bad input. The message names the cause, where it is, and the value.

    Programs find the same in fields, each None where it does not apply: `word` is the index of the word or message
    in the input and `position` that of the symbol in it, both from 0, and `value` is what stands there.

    >>> try:
    ...     Encoder("reed-muller", field=2, degree=1).encode([[0, 1, 5]])
    ... except InputError as error:
    ...     print(error.word, error.position, error.value)
    0 2 5
    """

    def __init__(self, *args: object, word: int | None = None, position: int | None = None, value: Any = None) -> None:
        super().__init__(*args)
        self.word = word
        self.position = position
        self.value = value

    def fields(self) -> dict[str, Any]:
        """Those that apply, as JSON data. A value goes along if it is an integer, as text where JSON would round it."""
        value: int | str | None = None
        if type(self.value) is int and self.value.bit_length() <= _MOST_VALUE_BITS:
            value = self.value if abs(self.value) <= 2**53 else str(self.value)
        fields = {"word": self.word, "position": self.position, "value": value}
        return {name: field for name, field in fields.items() if field is not None}

    @staticmethod
    def from_fields(message: str, fields: Mapping[str, Any]) -> "InputError":
        """The inverse of `fields`."""
        value = int(fields["value"]) if "value" in fields else None
        kind = WordError if fields.keys() >= {"word", "cause"} else InputError
        error = kind(message, word=fields.get("word"), position=fields.get("position"), value=value)
        if isinstance(error, WordError):
            error.cause = fields["cause"]
        return error


class WordError(InputError):
    """An operation has no answer for one word of several. `cause` says why, without naming the word."""

    word: int
    cause: str

    @classmethod
    def at(cls, word: int, cause: str, name: str | None = None) -> Self:
        """`name` is what the message calls the word, where that is not its index in a list."""
        error = cls(f"{name or f'words[{word}]'}: {cause}", word=word)
        error.cause = cause
        return error

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"cause": self.cause}


class RecoveryError(WordError):
    """A word with erasures has no single message."""


class DecodingError(WordError):
    """No codeword is near enough to a word. `word` is its index in the input.

    >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
    >>> try:
    ...     code.decode([[1, 3, 5, 0, 2, 4], [1, 1, 1, 4, 4, 4]])
    ... except DecodingError as error:
    ...     print(error.word)
    1
    """


class LimitError(PlanecodeError):
    """Input past a stated limit. The message names the limit and its setting.

    >>> try:
    ...     Encoder("reed-muller", field="2^31 - 1", degree=1)
    ... except LimitError as error:
    ...     print("PLANECODE_MAX_POINTS" in str(error))
    True
    """
