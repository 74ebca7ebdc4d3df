"""The errors that a caller can cause. Their text is shown to users as it is."""

from typing import Any, Self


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


class RecoveryError(WordError):
    """A word with erasures has no single message."""


class LimitError(PlanecodeError):
    """Input past a stated limit. The message names the limit and its setting."""
