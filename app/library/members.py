"""The keywords of a registration in Python, with other libraries' objects in the form that JSON can carry."""

import os
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.kinds import home_of
from planecode.algorithms.catalogue.members import MEMBERS, Form, with_modulus_in_field
from planecode.algorithms.catalogue.names import field_of
from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import Alphabet
from planecode.algorithms.notation.foreign import array_home, field_home, foreign_element, library_of
from planecode.app.readers.objects import listed
from planecode.app.readers.polynomial_objects import plain_polynomial
from planecode.app.readers.table import Spelling, coordinate_names


def registration_body(kind: str, members: Mapping[str, Any]) -> dict[str, Any]:
    spelling = plain_field(members.get("field"))
    if "modulus" in members:
        members = with_modulus_in_field({**members, "field": spelling})
        spelling = plain_field(members["field"])
    body = {"kind": kind, "field": spelling, "extension": plain_field(members.get("extension"))}
    for name, value in members.items():
        form = MEMBERS[name].form if name in MEMBERS else None
        if form in (Form.UNIVARIATE, Form.EQUATION):
            field = cache(partial(alphabet_of, field_of(body, home_of(name, kind))))
            value = plain_polynomial(value, 1 if form is Form.UNIVARIATE else 2, field, name)
        elif form is Form.ORDER and (home := field_home(value)):
            value = home.order
        elif form is Form.MATRIX:
            value = _plain_matrix(value, name, spelling)
        names = ("i", "j") if form is Form.EXPONENTS else coordinate_names(_variables(members))
        body.setdefault(name, listed(value, names))
    return {name: value for name, value in body.items() if value is not None}


def alphabet_of(field: Any) -> Alphabet:
    from planecode.algorithms.notation.fields import make_alphabet  # FLINT would slow down every short command

    return make_alphabet(field)


def plain_field(field: Any) -> Any:
    if not isinstance(field, Mapping):
        home = field_home(field)
        if home and home.modulus:
            return {"order": home.order, "modulus": list(home.modulus)}
        # With the characteristic given, the integers modulo 4 are refused, and not taken for GF(4).
        return {"order": home.order, "characteristic": home.order} if home else field

    def prime_field() -> Alphabet:
        p = alphabet_of(field.get("order")).characteristic
        return Alphabet(p, p)

    modulus = listed(plain_polynomial(field.get("modulus"), 1, prime_field, "field.modulus"))
    if home := array_home(modulus):
        home.require(prime_field(), "field.modulus")
        modulus = modulus.tolist()
    if isinstance(modulus, list | tuple):
        found = list(map(foreign_element, modulus))
        for home in {element[1] for element in found if element}:
            home.require(prime_field(), "field.modulus")
        modulus = [element[0] if element else c for element, c in zip(found, modulus, strict=True)]
    return {**field, "modulus": modulus}


def _plain_matrix(value: Any, name: str, field: Any) -> Any:
    """Text and a path's file are read as a command reads them."""
    if isinstance(value, list | tuple) and value and all(isinstance(row, str) for row in value):
        value = "\n".join(value)
    if isinstance(value, str | os.PathLike):
        from planecode.app.readers.matrices import read_matrix

        data = value.encode(errors="replace") if isinstance(value, str) else Path(value).read_bytes()
        try:
            return read_matrix(data, lambda _: None, name, Spelling(field))
        except InputError as fault:
            is_file = isinstance(value, str) and os.path.isfile(value)
            raise InputError(f"{name}: {'give a file as a pathlib.Path' if is_file else fault}") from None
    if library_of(value) == "scipy" and hasattr(value, "toarray"):
        value = value.toarray()
    return value.astype(np.uint8) if isinstance(value, np.ndarray) and value.dtype == bool else value


def _variables(members: Mapping[str, Any]) -> int:
    return int(variables) if (variables := str(members.get("variables"))) in ("1", "3") else 2
