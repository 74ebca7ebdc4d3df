"""What each route computes, from a request's bytes to its answer's. Nothing here knows of Redis or the event loop."""

from collections.abc import Callable

import orjson

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import read_matrix, read_vector, read_words
from planecode.app.compute.batches import run_batch
from planecode.app.compute.json_text import check_answer_size, parse_member
from planecode.app.compute.tasks import Result, Task
from planecode.app.operations.symbol_text import symbol_text_bytes, write_integers, write_symbols
from planecode.app.runtime.settings import Settings


def _symbols(name: str, code: PreparedCode, array: Array, settings: Settings) -> Result:
    check_answer_size(array.size * symbol_text_bytes(code.field.order), settings)
    return _member(name, write_symbols(code.field, array))


def _member(name: str, text: bytes) -> Result:
    return Result(b'{"%b":%b}' % (name.encode(), text), {})


def _encode(code: PreparedCode, task: Task, settings: Settings) -> Result:
    rows = parse_member(bytes(task.payload), "messages", settings)
    messages = read_matrix(code.field, rows, "messages", code.message_length)
    return _symbols("codewords", code, code.encode(messages), settings)


def _evaluate(code: PreparedCode, task: Task, settings: Settings) -> Result:
    values = code.evaluate(parse_member(bytes(task.payload), "polynomial", settings))
    return _symbols("values", code, values, settings)


def _compose(code: PreparedCode, task: Task, settings: Settings) -> Result:
    coefficients = code.compose(parse_member(bytes(task.payload), "polynomial", settings))
    return _symbols("coefficients", code, coefficients, settings)


def _interpolate(code: PreparedCode, task: Task, settings: Settings) -> Result:
    code.require_interpolation()
    values = read_vector(code.field, parse_member(bytes(task.payload), "values", settings), "values", code.length)
    return _symbols("polynomial", code, code.interpolate(values), settings)


def _recover(code: PreparedCode, task: Task, settings: Settings) -> Result:
    words, erased = read_words(code.field, parse_member(bytes(task.payload), "words", settings), "words", code.length)
    return _symbols("messages", code, code.recover(words, erased), settings)


def _reshapers(code: PreparedCode, task: Task, settings: Settings) -> Result:
    return Result(orjson.dumps(code.reshapers(task.options["polynomials"]), option=orjson.OPT_SERIALIZE_NUMPY), {})


WITH_PLAN: dict[str, Callable[[PreparedCode, Task, Settings], Result]] = {
    "encode": _encode,
    "evaluate": _evaluate,
    "compose": _compose,
    "interpolate": _interpolate,
    "recover": _recover,
    "batch": run_batch,
    "reshapers": _reshapers,
    "points": lambda code, _, settings: _symbols("points", code, code.points(), settings),
    "monomials": lambda code, *_: _member("monomials", write_integers(code.monomials())),
    "information_set": lambda code, *_: _member("information_set", write_integers(code.information_set())),
    "generator_matrix": lambda code, _, settings: _symbols("rows", code, code.generator_matrix(), settings),
    "parity_check_matrix": lambda code, _, settings: _symbols("rows", code, code.parity_check_matrix(), settings),
}
