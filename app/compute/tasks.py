"""A unit of work, in a form that a thread or another process can be given."""

from typing import Any, NamedTuple

from planecode.app.operations.padding import Buffer


class Task(NamedTuple):
    operation: str  # the name of an operation, or of a task of registration
    payload: Buffer
    options: dict[str, Any]  # JSON data


class Result(NamedTuple):
    body: Buffer
    facts: dict[str, Any]  # JSON data
