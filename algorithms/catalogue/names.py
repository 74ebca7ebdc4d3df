"""What may stand as a registration's `kind`: a kind, or the name of a standard, which is spelled out here."""

from collections.abc import Mapping
from typing import Any

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.catalogue.members import MEMBERS, OPTIONS, Form, unknown_member
from planecode.algorithms.catalogue.standards import STANDARDS, Standard
from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show

NAMES = (*KINDS, *STANDARDS)


def nearest_names(word: str) -> list[str]:
    import difflib

    return difflib.get_close_matches(word[:64].lower(), NAMES)


def read_kind(value: Any) -> str:
    if isinstance(value, str) and value.lower() in NAMES:
        return value.lower()
    found = "missing" if value is None else show(value)
    nearest = nearest_names(value) if isinstance(value, str) else []
    hint = f"did you mean {' or '.join(nearest)}?" if nearest else ", ".join(STANDARDS)
    raise InputError(f"kind is {found}, but must be one of {', '.join(KINDS)}, or a standard's name: {hint}")


def standard_called(kind: Any) -> Standard | None:
    return STANDARDS.get(kind.lower()) if isinstance(kind, str) else None


def field_of(body: Mapping[str, Any], home: str = "field") -> Any:
    """The spelling of the member `field` or `extension`, also where a name fixes the first. None if there is none."""
    standard = standard_called(body.get("kind"))
    return standard.field if standard and home == "field" else body.get(home)


def spelled_out(body: Mapping[str, Any]) -> Mapping[str, Any]:
    """The registration that a standard's name stands for, with the body's options. Any other body stays as it is."""
    if (standard := standard_called(body.get("kind"))) is None:
        return body
    name = body["kind"].lower()
    given = {member: value for member, value in body.items() if value is not None and member != "kind"}
    options = {member: value for member, value in given.items() if member not in standard.members}
    _refuse_others(options, standard, name)
    for member in standard.needs:
        if member not in given:
            raise InputError(f"the member {member} is missing: {name} needs it")
    own = {member: _read(member, given[member]) for member in standard.members if member in given}
    registration = standard.registration(**own)
    if "derive" in registration and "derive" in options:
        from planecode.algorithms.notation.elements import size  # it needs NumPy, and --help does not

        size(options["derive"], "derive", "steps")
        options["derive"] = [*registration["derive"], *options["derive"]]
    return registration | options


def free_options(standard: Standard) -> list[str]:
    """Those that the name does not fix. A user's steps come after its own."""
    fixed = standard.registration(**standard.example).keys() - {"derive"}
    return [option.name for option in OPTIONS if option.name not in fixed]


def _read(name: str, value: Any) -> Any:
    member = MEMBERS[name]
    return member.read_integer(value) if member.form is Form.INTEGER else value


def _refuse_others(options: Mapping[str, Any], standard: Standard, name: str) -> None:
    if not options:
        return
    free = free_options(standard)
    fixed = {"field", "modulus", *KINDS[standard.kind].members, *(option.name for option in OPTIONS)} - {*free}
    for member in options:
        if member in fixed:
            takes = f"it takes {', '.join(standard.members)}, and the" if standard.members else "the"
            raise InputError(f"{name} fixes the member {member}: {takes} kind {standard.kind} lets you choose all")
        if member not in free:
            raise unknown_member(member, name, (*standard.members, *free))
