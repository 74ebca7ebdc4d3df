"""What can be read of a code: its points, monomials, matrices and reshapers."""

from typing import TYPE_CHECKING

from planecode.app.operations.forms import Integers, SymbolTable, WireForm
from planecode.app.operations.record import Body, BodyMember, Demand, Effort, Operation, Option

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.timings import Timings

_SECONDS_A_PLAN_BYTE = 3e-7  # to write reshapers out as text
_MATRIX = Body("Rows", BodyMember("rows", SymbolTable("Matrix")))


def _reshapers_effort(_: "Timings", demand: Demand) -> Effort:
    if demand.options["polynomials"]:
        return Effort(_SECONDS_A_PLAN_BYTE * demand.plan_bytes, in_kernels=False)
    return Effort(0)


POINTS = Operation(
    name="points",
    summary="The points, in the order of a codeword's symbols.",
    output=Body("Points", BodyMember("points", SymbolTable("Points"))),
    cost=lambda _, demand: Effort(0, demand.variables * demand.length),
    run=lambda code: code.points(),
)

MONOMIALS = Operation(
    name="monomials",
    summary="The exponents of each monomial, such as [i, j] for x^i y^j, in the order of a message's symbols.",
    output=Body("Monomials", BodyMember("monomials", Integers("Exponents"))),
    # Within the default limits no monomial's text is longer.
    cost=lambda _, demand: Effort(0, other_bytes=demand.message_length * (7 + 3 * demand.variables)),
    run=lambda code: code.monomials(),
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
