"""From a registration body to a checked, canonical description of the encoder, and its id."""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from planecode.algorithms.catalogue.kinds import KINDS, home_of
from planecode.algorithms.catalogue.members import MEMBERS, Form, with_modulus_in_field
from planecode.algorithms.catalogue.names import read_kind, spelled_out
from planecode.algorithms.catalogue.reading import MemberReader, check_needs, read_choice, refuse_unknown
from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.distance.search import SearchTooLong
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.construct import ModulusNeededError
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.notation.elements import describe_field, symbol_bytes, write_elements
from planecode.algorithms.notation.fields import make_field, outline_before_search
from planecode.algorithms.notation.symbols import to_bytes
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.candidates import Estimate

if TYPE_CHECKING:
    from planecode.algorithms.fields.binary.basis import Basis

_DEFAULTS = asdict(Preparation())
_MOST_THREADS = 256  # that a worker is thought to have


def encoder_id(field_of: Callable[[str], Field], canonical: dict[str, Any]) -> str:
    """128 bits of the SHA-256 of the canonical body as compact JSON, with a digest in place of each long list."""
    members = dict(canonical)
    for name, value in canonical.items():
        if isinstance(value, np.ndarray):
            data = (
                value.astype("<u8").tobytes()
                if MEMBERS[name].form is Form.EXPONENTS
                else to_bytes(field_of(name), value)
            )
            digest = hashlib.sha256(data).hexdigest()
            members[name] = [*value.shape, digest] if MEMBERS[name].form is Form.MATRIX else digest
    return hashlib.sha256(json.dumps(members, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:32]


def _spelled(field: Field) -> dict[str, Any]:
    described = describe_field(field)
    return {"order": described["order"], "modulus": described["modulus"]}


@dataclass(frozen=True, eq=False)
class Registration:
    """An encoder that has been checked but not precomputed."""

    kind: str
    family: Family
    limits: Limits
    preparation: Preparation
    estimate: Estimate
    basis: "Basis | None"  # None for the usual one, in which a symbol is its element's integer form

    @property
    def systematic(self) -> bool:
        return self.preparation.systematic

    @property
    def field(self) -> Field:
        return self.family.field

    @property
    def length(self) -> int | None:
        """None while a curve's points are still to be found."""
        return self.family.length

    @property
    def message_length(self) -> int | None:
        """None where only the job can tell."""
        return self.family.dimension if self.family.has_known_dimension else None

    @property
    def symbol_bytes(self) -> int:
        return symbol_bytes(self.field.order)

    @cached_property
    def id(self) -> str:
        return encoder_id(self._field_of, self.stored_body())

    def _field_of(self, member: str) -> Field:
        """That of its elements."""
        if member == "basis":  # a step may have led to a subfield
            return self.field
        return cast(Field, self.family.canonical.get(home_of(member, self.kind), self.field))

    def stored_body(self) -> dict[str, Any]:
        """`body` with arrays for its long lists, which `pack` and `resolve` both take far quicker."""
        members = {"kind": self.kind, "field": self.field} | self.family.canonical
        body = {name: _spelled(value) if isinstance(value, Field) else value for name, value in members.items()}
        changed = {name: value for name, value in asdict(self.preparation).items() if value != _DEFAULTS[name]}
        if self.family.is_echelon:
            del changed["systematic"]
        return body | changed | ({"basis": self.basis.elements} if self.basis else {})

    def body(self) -> dict[str, Any]:
        """JSON data that registers this encoder again, in its canonical spelling."""
        body = self.stored_body()
        for name, value in body.items():
            if isinstance(value, np.ndarray):
                body[name] = (
                    value.tolist()
                    if MEMBERS[name].form is Form.EXPONENTS
                    else write_elements(self._field_of(name), value)
                )
        return body

    def describe(self) -> dict[str, Any]:
        """The description as far as it is known before the job. What the job decides is null."""
        is_open = self.length is None or self.preparation.exact_distance
        described = {
            "id": self.id,
            "kind": self.kind,
            "field": describe_field(self.field),
            "length": self.length,
            "message_length": self.message_length,
            "designed_distance": None if is_open else self.family.designed_distance(),
            "symbol_bytes": self.symbol_bytes,
            "systematic": self.systematic,
            "strategy": None if self.preparation.strategy == "auto" else self.preparation.strategy,
            "reason": None,
            "balanced": None,
            "parts": None,
            "interpolation": None,
        }
        if self.family.variables != 2:
            described["variables"] = self.family.variables
        if self.basis:
            described["basis"] = write_elements(self.field, self.basis.elements)
        return described


def resolve(body: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Registration:
    """Check a body. Whatever can be refused quickly raises InputError or LimitError here.

    >>> resolve({"kind": "hermitian", "field": 16, "pole_order": 20}).describe()["designed_distance"]
    44
    """
    if isinstance(body, Mapping):
        body = with_modulus_in_field(spelled_out(body))
    # The id depends on the modulus, so its search cannot be left to the job. But sizes can be refused without it.
    if isinstance(body, Mapping) and (outline := outline_before_search(body.get("field"), limits.max_field_bits)):
        with suppress(ModulusNeededError):
            _with_options(_read(body, limits, outline), limits)
    return _with_options(_read(body, limits), limits)


def _with_options(registration: Registration, limits: Limits) -> Registration:
    family = registration.family
    cost = registration.estimate
    if (y_degree := registration.preparation.interpolation_y_degree) is not None:
        cost = _admitted(limits, cost.plus(*family.interpolation_cost(y_degree)))
    if registration.systematic and family.length is not None:
        cost = _admitted(limits, cost.plus(*family.systematic_cost(cost.encode_seconds)))
    return replace(registration, estimate=cost.plus(_search_seconds(registration, limits), 0))


def _search_seconds(registration: Registration, limits: Limits) -> float:
    """Enough to choose the job's queue. Only the job can tell whether a distance is out of reach."""
    family = registration.family
    asked = registration.preparation
    if not (asked.exact_distance or asked.weight_distribution):
        return 0.0
    from planecode.algorithms.distance.of_code import check_weights_size, search_seconds

    distance = None if family.length is None else family.designed_distance()
    seconds = search_seconds(family.field, family.length or family.expected_length, family.dimension, distance)
    if asked.weight_distribution and distance is not None and family.length is not None and family.has_known_dimension:
        if seconds > _MOST_THREADS * limits.max_precompute_seconds:
            raise limits.exceeded("max_precompute_seconds", str(SearchTooLong("the weight distribution", seconds)))
        check_weights_size(family.field, family.dimension, family.length, limits)
    return min(seconds, limits.max_precompute_seconds)


def restore(body: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Registration:
    """`resolve` for a stored body, which stays admitted if limits have been lowered since. They bind its requests."""
    return replace(_read(body, Limits.lifted()), limits=limits)


def _read(body: Mapping[str, Any], limits: Limits, outline: Field | None = None) -> Registration:
    if not isinstance(body, Mapping):
        raise InputError(f"the registration is {show(body)}, but must be an object with kind and field")
    kind = read_kind(body.get("kind"))
    refuse_unknown(body, kind)
    given = {name: value for name, value in body.items() if value is not None}
    if "field" not in given:
        raise InputError('the member field is missing: give an order, such as 257 or "2^8"')
    check_needs(given, kind)
    field = outline or make_field(given["field"], max_bits=limits.max_field_bits)
    reader = MemberReader(field, limits)
    options = _DEFAULTS | {name: reader.read(name, given[name]) for name in _DEFAULTS if name in given}
    members = reader.read_all(KINDS[kind], given)
    make = partial(resolve_name(f"planecode.algorithms.codes.{KINDS[kind].family}"), field, limits)
    family: Family = make(**members)
    if "derive" in given and (steps := reader.read("derive", given["derive"])):
        from planecode.algorithms.codes.derived.family import Derived

        family = Derived(family, make, steps)
    strategy = options["strategy"] = read_choice(options["strategy"], f"strategy of kind {kind}", family.strategies)
    if (y_degree := options["interpolation_y_degree"]) is not None:
        limits.check("max_monomials", y_degree + 1, "interpolation_y_degree gives at least {} monomials")
    options["systematic"] |= family.is_echelon
    options["exact_distance"] = options["exact_distance"] and not family.needs_no_exact_distance
    forced = 0.0, 0.0
    if (sequence := options["reshaping_sequence"]) is not None:
        if strategy not in ("reshape", "shear"):
            raise InputError(f"reshaping_sequence needs the strategy reshape or shear, but strategy is {strategy}")
        forced = family.sequence_cost(strategy, sequence)
    cost = _admitted(limits, family.estimate(strategy).plus(*forced))
    basis = _read_basis(given["basis"], family.field, limits) if "basis" in given else None
    return Registration(kind, family, limits, Preparation(**options), cost, basis)


def _read_basis(value: Any, field: Field, limits: Limits) -> "Basis | None":
    from planecode.algorithms.fields.binary.basis import Basis

    basis = Basis(field, MemberReader(field, limits).read("basis", value))
    return None if basis.is_usual else basis


def _admitted(limits: Limits, cost: Estimate) -> Estimate:
    limits.check("max_precompute_bytes", cost.bytes, "the precomputation takes an estimated {} bytes of memory")
    limits.check("max_precompute_seconds", cost.seconds, "the precomputation takes an estimated {} seconds")
    return cost
