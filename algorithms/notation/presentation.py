"""A field with its modulus, which is all that the meaning of an integer form depends on."""

from typing import Protocol


class Presentation(Protocol):
    @property
    def order(self) -> int: ...
    @property
    def characteristic(self) -> int: ...
    @property
    def modulus(self) -> tuple[int, ...] | None: ...
