"""What can be read of a code: its points, monomials, matrices and reshapers."""

from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.quoting import show
from planecode.app.operations.forms import Integers, SymbolTable, WireForm
from planecode.app.operations.record import Body, BodyMember, Demand, Effort, Operation, Option

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.timings import Timings

_SECONDS_A_PLAN_BYTE = 3e-7  # to write reshapers out as text
_SECONDS_AN_ENTRY = 5e-9  # to compute a coordinate or an exponent that a sample then leaves out
_SAMPLE = Option("sample", int, "Give only so many, chosen at random and in their order; 0 for all", default=0)
_MATRIX = Body("Rows", BodyMember("rows", SymbolTable("Matrix")))


def _reshapers_effort(_: "Timings", demand: Demand) -> Effort:
    if demand.options["polynomials"]:
        return Effort(_SECONDS_A_PLAN_BYTE * demand.plan_bytes, in_kernels=False)
    return Effort(0)


def _sampled(rows: Array, sample: int) -> Array:
    if sample < 0:
        raise InputError(f"sample is {show(sample)}, but must be at least 0", value=sample)
    if not 0 < sample < len(rows):
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), sample, replace=False))]


def _listing_effort(demand: Demand, rows: int, symbols: int = 0, other_bytes: int = 0) -> Effort:
    """With so many symbols and bytes for each row that is written."""
    written = min(rows, max(demand.options.get("sample", 0), 0) or rows)
    return Effort(_SECONDS_AN_ENTRY * (rows - written) * demand.variables, written * symbols, written * other_bytes)


POINTS = Operation(
    name="points",
    summary="The points, in the order of a codeword's symbols.",
    output=Body("Points", BodyMember("points", SymbolTable("Points"))),
    options=(_SAMPLE,),
    cost=lambda _, demand: _listing_effort(demand, demand.length, symbols=demand.variables),
    run=lambda code, sample=0: _sampled(code.points(), sample),
)

MONOMIALS = Operation(
    name="monomials",
    summary="The exponents of each monomial, such as [i, j] for x^i y^j, in the order of a message's symbols.",
    output=Body("Monomials", BodyMember("monomials", Integers("Exponents"))),
    # Within the default limits no monomial's text is longer.
    cost=lambda _, demand: _listing_effort(demand, demand.message_length, other_bytes=7 + 3 * demand.variables),
    options=(_SAMPLE,),
    run=lambda code, sample=0: _sampled(code.monomials(), sample),
)

GENERATOR_MATRIX = Operation(
    name="generator_matrix",
    summary="G, whose row t is the codeword of unit message t.",
    output=_MATRIX,
    cost=lambda timings, demand: Effort(
        demand.message_length * timings.encode, demand.message_length * demand.length, in_kernels=False
    ),
    run=lambda code: code.generator_matrix(),
)

PARITY_CHECK_MATRIX = Operation(
    name="parity_check_matrix",
    summary="H, a basis of the dual code.",
    output=_MATRIX,
    cost=lambda timings, demand: Effort(
        timings.solve, max(demand.length - demand.message_length, 0) * demand.length, in_kernels=False
    ),
    run=lambda code: code.parity_check_matrix(),
)

INFORMATION_SET = Operation(
    name="information_set",
    summary="The lexicographically first information set, counted from 0.",
    output=Body("InformationSet", BodyMember("information_set", Integers("Positions"))),
    cost=lambda timings, _: Effort(timings.solve, in_kernels=False),
    run=lambda code: code.information_set(),
)

RESHAPERS = Operation(
    name="reshapers",
    summary="The chains of reshapers g = y^eta - ĝ, with each x-degree beside the bound of a balanced set.",
    options=(Option("polynomials", bool, "Add each reshaper as rows", default=False),),
    output=Body("Chains", BodyMember("chains", WireForm("ChainList"))),
    cost=_reshapers_effort,
    run=lambda code, polynomials: code.reshapers(polynomials)["chains"],
)
