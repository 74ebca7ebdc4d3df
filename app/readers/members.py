"""A registration as text: each member in the form that its flag takes, or the whole of it in JSON."""

import json
from collections import Counter
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

from planecode.algorithms.catalogue.members import MEMBERS, Form, with_modulus_in_field
from planecode.algorithms.errors import InputError
from planecode.app.readers import shapes
from planecode.app.readers.table import Spelling
from planecode.app.readers.text import as_text


def data_reader(name: str, spelling: Spelling, variables: Any = None) -> Callable[..., Any] | None:
    """None for a member that is one number or word. `variables` is the member of that name, not yet checked."""
    coordinates = max(int(variables), 1) if str(variables).isdecimal() else 2
    readers: dict[Form, Callable[..., Any]] = {
        Form.POINTS: partial(shapes.read_points, variables=coordinates, spelling=spelling),
        Form.EXPONENTS: shapes.read_monomials,
        Form.EQUATION: partial(shapes.read_polynomial, member=name, spelling=spelling),
        Form.UNIVARIATE: partial(shapes.read_univariate, member=name, spelling=spelling),
        Form.ELEMENT: partial(shapes.read_element, spelling=spelling),
        Form.ELEMENTS: partial(shapes.read_list, member=name, spelling=spelling),
        Form.AXIS: partial(shapes.read_axis, member=name, spelling=spelling),
        Form.INTEGERS: partial(shapes.read_list, member=name),
        Form.MATRIX: partial(_read_by, "matrices.read_matrix", member=name, spelling=spelling),
        Form.STEPS: partial(_read_by, "steps.read_steps", spelling=spelling),
    }
    return readers.get(MEMBERS[name].form) if name in MEMBERS else None


def _read_by(reader: str, *arguments: Any, **keywords: Any) -> Any:
    """Few commands need this reader, so it is imported only now."""
    return resolve_name(f"{__package__}.{reader}")(*arguments, **keywords)


def _each_once(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [name for name, count in Counter(name for name, _ in members).items() if count > 1]:
        raise InputError(f"the member {repeated[0]!r:.60} is given twice")
    return dict(members)


def read_registration(data: bytes, note: object) -> dict[str, Any]:
    text = as_text(data)
    try:
        body = json.loads(text, object_pairs_hook=_each_once)
    except json.JSONDecodeError as fault:
        raise InputError(f"line {fault.lineno}: this is not JSON: {fault.msg}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deep, or has a number that is too long") from None
    if not isinstance(body, dict):
        raise InputError('a registration must be an object, such as {"kind": "hermitian", "field": 16, …}')
    return with_modulus_in_field(body) if "field" in body else body
