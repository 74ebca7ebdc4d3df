"""From a registration body to a checked, canonical description of the encoder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.admission import admitted, elimination_cost, plan_cost, sequence_cost
from planecode.algorithms.catalogue.identity import encoder_id
from planecode.algorithms.catalogue.members import Members, read_choice, refuse_unknown
from planecode.algorithms.codes.curves import Curve, Hermitian, NormTrace
from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.grids import Product, ReedMuller
from planecode.algorithms.codes.monomials import check_box
from planecode.algorithms.codes.unstructured import Modular, Points
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.notation.elements import describe_field, read_integer, symbol_bytes, write_elements
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.quoting import show
from planecode.algorithms.reshapers.routes import check_sequence
from planecode.algorithms.strategies.estimate import Estimate, interpolation_cost
from planecode.algorithms.strategies.points.interpolation import check_valency
from planecode.algorithms.systematic.information_set import check_systematic

KINDS: dict[str, type[Family]] = {
    "points": Points,
    "modular": Modular,
    "reed-muller": ReedMuller,
    "product": Product,
    "hermitian": Hermitian,
    "norm-trace": NormTrace,
    "curve": Curve,
}
STRATEGIES = ("auto", "direct", "reshape", "shear", "fibre")
_OPTIONS = {"strategy": "auto", "reshaping_sequence": None, "interpolation_y_degree": None, "systematic": False}


@dataclass(frozen=True, eq=False)
class Registration:
    """An encoder that has been checked but not precomputed."""

    kind: str
    family: Family
    limits: Limits
    strategy: str
    reshaping_sequence: list[int] | None
    interpolation_y_degree: int | None
    systematic: bool
    estimate: Estimate

    @property
    def field(self) -> Field:
        return self.family.field

    @property
    def length(self) -> int | None:
        """None while a curve's points are still to be found."""
        return self.family.length

    @property
    def message_length(self) -> int:
        return len(self.family.support)

    @property
    def symbol_bytes(self) -> int:
        return symbol_bytes(self.field.order)

    @cached_property
    def id(self) -> str:
        return encoder_id(self.field, self.stored_body())

    def stored_body(self) -> dict[str, Any]:
        """`body` with arrays for its long lists, which `pack` and `resolve` both take far quicker."""
        field = describe_field(self.field)
        body = {"kind": self.kind, "field": {"order": field["order"], "modulus": field["modulus"]}}
        changed = {name: getattr(self, name) for name, default in _OPTIONS.items() if getattr(self, name) != default}
        return body | self.family.canonical | changed

    def body(self) -> dict[str, Any]:
        """JSON data that registers this encoder again, in its canonical spelling."""
        body = self.stored_body()
        for name, value in body.items():
            if isinstance(value, np.ndarray):
                body[name] = value.tolist() if name == "monomials" else write_elements(self.field, value)
        return body

    def describe(self) -> dict[str, Any]:
        """The description as far as it is known before the job. What the job decides is null."""
        return {
            "id": self.id,
            "kind": self.kind,
            "field": describe_field(self.field),
            "length": self.length,
            "message_length": self.message_length,
            "designed_distance": None if self.length is None else self.family.designed_distance(self.length),
            "symbol_bytes": self.symbol_bytes,
            "systematic": self.systematic,
            "strategy": None if self.strategy == "auto" else self.strategy,
            "reason": None,
            "balanced": None,
            "interpolation": None,
        }


def resolve(body: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Registration:
    """Check a body. Whatever can be refused quickly raises InputError or LimitError here.

    >>> resolve({"kind": "hermitian", "field": 16, "pole_order": 20}).describe()["designed_distance"]
    44
    """
    registration = _read(body, limits)
    family, cost, y_degree = registration.family, registration.estimate, registration.interpolation_y_degree
    if y_degree is not None and family.distinct_xs is not None:
        valency = min(2, y_degree + 1) if family.length is None else family.x_valency()
        check_valency(y_degree, valency)
        sizes = family.expected_length, family.distinct_xs, valency
        cost = admitted(limits, cost, *interpolation_cost(family.field, *sizes, y_degree, family.curve_y_degree))
    if registration.systematic and family.length is not None:
        dimension = check_systematic(family, limits)
        seconds, memory = elimination_cost(family.field, dimension)
        encodings = dimension if family.distinct_xs is None else 0  # a composition's equations are codewords
        cost = admitted(limits, cost, seconds + encodings * cost.encode_seconds, memory)
    return replace(registration, estimate=cost)


def restore(body: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Registration:
    """`resolve` for a stored body, which stays admitted if limits have been lowered since. They bind its requests."""
    return replace(_read(body, Limits.lifted()), limits=limits)


def _read(body: Mapping[str, Any], limits: Limits) -> Registration:
    if not isinstance(body, Mapping):
        raise InputError(f"the registration is {show(body)}, but must be an object with kind and field")
    kind = read_choice(body.get("kind"), "kind", KINDS)
    refuse_unknown(body, kind, ("kind", "field", *KINDS[kind].member_names, *_OPTIONS))
    if body.get("field") is None:
        raise InputError('the member field is missing: give an order, such as 257 or "2^8"')
    members = Members(body, kind, make_field(body["field"], max_bits=limits.max_field_bits), limits)
    offered = STRATEGIES[:3] if kind == "modular" else STRATEGIES
    strategy = (
        read_choice(members["strategy"], f"strategy of kind {kind}", offered) if "strategy" in members else "auto"
    )
    systematic = members.flag("systematic")
    y_degree = _read_interpolation(members)
    family = KINDS[kind](members)
    sequence = _read_sequence(members, family, strategy)
    cost = admitted(limits, plan_cost(family, strategy), family.search_seconds)
    if sequence is not None:
        cost = admitted(limits, cost, *sequence_cost(family, strategy, sequence))
    return Registration(kind, family, limits, strategy, sequence, y_degree, systematic, cost)


def _read_interpolation(members: Members) -> int | None:
    if "interpolation_y_degree" not in members:
        return None
    if members.kind == "modular":
        raise InputError("interpolation_y_degree is given, but kind modular has no points to interpolate on")
    y_degree = members.integer("interpolation_y_degree")
    members.limits.check("max_monomials", y_degree + 1, "interpolation_y_degree gives at least {} monomials")
    return y_degree


def _read_sequence(members: Members, family: Family, strategy: str) -> list[int] | None:
    name = "reshaping_sequence"
    if name not in members:
        return None
    if strategy not in ("reshape", "shear"):
        raise InputError(f"{name} needs the strategy reshape or shear, but strategy is {strategy}")
    members.count(name, "max_sequence_length", "integers")
    sequence = [read_integer(eta, f"{name}[{t}]") for t, eta in enumerate(members[name])]
    support = family.support
    check_box(members.limits, support.columns, max(map(abs, sequence)), name)
    check_sequence(sequence, support.total_degree if strategy == "shear" else support.rows - 1)
    return sequence
