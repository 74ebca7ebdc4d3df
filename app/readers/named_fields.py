"""The fields that a paste names. In another field than the encoder's, its numbers mean other elements."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any

from planecode.algorithms.errors import PlanecodeError
from planecode.app.readers.table import Note, quoted

_NUMBER = r"[0-9]{1,2500}+(?:(?:\^|\*\*)[0-9]{1,4})?"
_NAMED = re.compile(
    rf"""GF\((?P<matlab>2\^[0-9]{{1,2}})\)\ array\.\ Primitive\ polynomial\ =\ \S{{1,200}}\ \((?P<decimal>[0-9]+)
      | (?P<call>\b(?:GF|FiniteField|GaloisField)\(\ *(?=[0-9(])(?:(?!order=)[^()\n]|\([^()\n]{{0,200}}\)){{1,3000}}+\))
      | (?:\border\ ?=|"(?:order|field)":|[Ff]inite\ [Ff]ield\ (?:in\ \w{{1,40}}\ )?of\ size|\bGF\ )
        \ ?"?(?P<order>{_NUMBER})
      | (?:\bmodulus\ ?=|\b(?:Mod|ZmodpZObj)\(\ *-?[0-9]++,|\bZZ/|\b(?:Zmod|Integers|IntegerModRing)\(|integers\ modulo)
        \ *(?P<residues>{_NUMBER})""",
    re.VERBOSE,
)
_MAY_NAME = ("GF", "ield", "order", "odul", "Mod", "Zmod", "ZZ", "Integer")
_MOST_NAMES = 8


def report_other_fields(text: str, field: Any, note: Note) -> None:
    """`field` is the encoder's, in any spelling. It is read only if the text names one, since that may take long."""
    if field is None or not any(word in text for word in _MAY_NAME):
        return
    if not (named := dict.fromkeys(map(_spelling, _NAMED.finditer(text)))):
        return
    from planecode.algorithms.fields.moduli import default_modulus
    from planecode.algorithms.notation.fields import make_alphabet, names_field

    with suppress(PlanecodeError):  # the service says what is wrong with the field
        ours = make_alphabet(field)
        for spelling in islice(named, _MOST_NAMES):
            if not names_field(spelling, ours):
                theirs = re.sub(r"^modulus=(.*)", r"GF(\1)", spelling)
                modulus = f" with modulus {quoted(str(list(ours.modulus)))[1:-1]}" if ours.modulus else ""
                note(f"it names {quoted(theirs)}, but is read in the encoder's field, GF({ours.order}){modulus}")
        is_from_galois = "α" in text and "order=" in text and ours.modulus
        if is_from_galois and ours.modulus != default_modulus(ours.characteristic, len(ours.modulus or ()) - 1):
            note("α is read as the modulus's root, but galois's α is its primitive element, which may be another")


def _spelling(found: re.Match[str]) -> str:
    if found["matlab"]:
        return f"GF({found['matlab']}, modulus={found['decimal']})"
    return found["call"] or (f"GF({found['order']})" if found["order"] else f"modulus={found['residues']}")
