"""The errors that a caller can cause. Their text is shown to users as it is."""

from collections.abc import Mapping
from typing import Any, Self

_MOST_VALUE_BITS = 14_000  # Python converts at most 4,300 digits


class PlanecodeError(Exception):
    """The base of every error that Planecode raises on purpose."""


class InputError(PlanecodeError, ValueError):
    """Bad input. The message names the cause, the place and the value.

    Programs find the same in fields, each None where it does not apply: `word` is the index of the word or message
    in the input and `position` that of the symbol in it, both from 0, and `value` is what stands there.
    """

    def __init__(self, *args: object, word: int | None = None, position: int | None = None, value: Any = None) -> None:
        super().__init__(*args)
        self.word, self.position, self.value = word, position, value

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
    """No codeword is near enough to a word."""


class LimitError(PlanecodeError):
    """Input past a stated limit. The message names the limit and its setting."""
