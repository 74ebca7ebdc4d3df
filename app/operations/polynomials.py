"""The operations on one polynomial: evaluation, modular composition and interpolation."""

import re
from typing import TYPE_CHECKING

from planecode.app.operations import examples
from planecode.app.operations.forms import SymbolTable, Vector, WireForm
from planecode.app.operations.record import Body, BodyMember, Demand, Effort, Operation

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.timings import Timings

_TEXT = re.compile(rb':\s*"')
_SCANNED_BYTES = 2 << 20  # the event loop looks through no more than this
_EXPANSION_SECONDS = 1
_POLYNOMIAL = Body("PolynomialInput", BodyMember("polynomial", WireForm("AnyPolynomial")))
_VALUES = Body("Values", BodyMember("values", Vector("Vector"), example=examples.CODEWORD))


def _one_encoding(timings: "Timings", demand: Demand) -> Effort:
    plain = len(demand.body) <= _SCANNED_BYTES and not _may_expand(bytes(demand.body))
    return Effort(timings.encode + (0 if plain else _EXPANSION_SECONDS), demand.length, in_kernels=plain)


def _may_expand(body: bytes) -> bool:
    """Whether this is polynomial text that is long or has brackets to multiply out, which Python code does."""
    return b"(" in body or b"\\" in body or (len(body) > 1024 and bool(_TEXT.search(body)))


EVALUATE = Operation(
    name="evaluate",
    summary="A polynomial's values at the points. Its terms must be among the registered monomials.",
    input=_POLYNOMIAL,
    example=examples.POLYNOMIAL,
    output=_VALUES,
    cost=_one_encoding,
    run=lambda code, polynomial: code.evaluate(polynomial),
)

COMPOSE = Operation(
    name="compose",
    example_kind="modular",
    summary="f(x, A) rem M, on a `modular` encoder. For this example, first send the registration example `modular`.",
    input=_POLYNOMIAL,
    example=examples.COMPOSED,
    output=Body("Coefficients", BodyMember("coefficients", Vector("Vector"))),
    cost=_one_encoding,
    run=lambda code, polynomial: code.compose(polynomial),
)

INTERPOLATE = Operation(
    name="interpolate",
    summary="A polynomial that takes these values, on an encoder registered with `interpolation_y_degree`.",
    input=_VALUES,
    example=examples.CODEWORD,
    output=Body("Interpolant", BodyMember("polynomial", SymbolTable("Matrix"))),
    cost=lambda timings, demand: Effort(timings.interpolate, demand.length),
    run=lambda code, values: code.interpolate(values),
    require=lambda code: code.require_interpolation(),
)
