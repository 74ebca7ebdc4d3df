"""What comes along when numbers are copied from a console: prompts, commands, wrapped lines and names of fields."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any

from planecode.algorithms.errors import PlanecodeError
from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.cells import is_data, split_at_spaces
from planecode.app.readers.table import Note, Row, quoted, refusal
from planecode.app.readers.text import line_at

# PARI's prompt is also the mark of an erased symbol, so it counts only before a name or a bracket.
_PROMPT = regex(
    r" *(?:(?:sage:|\.{3,4}:|>{1,3}|(?:\([\d:]+\) )?gp ?>|gap>|octave(?::\d+)?>|i\d+ :|In \[\d+\]:)(?: |$)"
    r"|(?P<pari>\? )(?=[a-z\[]))",
    re.IGNORECASE,
)
_RESULT_LABEL = regex(r"^ *(?:%\d+ =|o\d+ =|Out\[\d+\]:)", re.MULTILINE)
_MACAULAY2_TYPE = regex(r" *o\d+ : ")
_SHORT_CELLS = regex(r" *+(?:[0-9.z^]{1,7}+(?: ++|$)){2,}+")
_MOD = regex(r"(?:Mod|ZmodpZObj)\(\s*(-?[0-9]+),\s*([0-9]+)\s*\)")
_MASKED = regex(r"masked_array\(\s*+data=(\[[^=]*\]),\s*+mask=[\s\[\],a-zA-Z]*=[^()]*\)")
_NUMPY_SCALAR = regex(r"np\.u?int[0-9]+\((-?[0-9]+)\)")

_NUMBER = r"[0-9]{1,2500}+(?:(?:\^|\*\*)[0-9]{1,4})?"
_NAMED = regex(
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


def without_console(text: str, note: Note) -> tuple[str, list[Row]]:
    """The text without its prompts and commands, and those commands. Each line keeps its number."""
    lines = rejoined(text.split("\n"))
    types = _take_types(lines)
    commands = _commands(lines, has_labels=bool(_RESULT_LABEL.search(text)))
    if _RESULT_LABEL.search(text) or commands:
        filled = [index for index, line in enumerate(lines) if line.strip()]
        if filled and lines[filled[-1]].strip() == "?":
            commands[filled[-1]] = ""
        printed = [index for index in filled if index not in commands]
        if printed and (between := [index for index in commands if printed[0] < index < printed[-1]]):
            raise refusal(between[0] + 1, "there is output above and below this command: give only one result")
        skipped = [Row(index + 1, [lines[index].strip()]) for index, typed in commands.items() if printed and typed]
        for index, typed in commands.items():
            lines[index] = "" if printed else typed  # with no output, the data is in the command
        return _bare_numbers(_RESULT_LABEL.sub("", "\n".join(lines)), note), skipped + types
    return _bare_numbers("\n".join(lines), note), types


def rejoined(lines: list[str]) -> list[str]:
    """Joins the lines that Magma and GAP break with a backslash, even within a number.

    A line with several backslashes is a Windows path or PARI's comment, and stays.
    """
    result: list[str] = []
    pieces: list[str] = []
    for number, line in enumerate(lines, 1):
        # Magma indents the rest of a number. In GAP's table the same spaces part two entries.
        piece = line.lstrip(" ") if pieces and not _SHORT_CELLS.fullmatch(pieces[-1]) else line
        if piece.endswith("\\") and piece.count("\\") == 1 and number < len(lines):
            pieces.append(piece[:-1])
        else:
            result += ["".join(pieces) + piece, *[""] * len(pieces)]
            pieces = []
    return result


def _take_types(lines: list[str]) -> list[Row]:
    """Macaulay2 prints a result's type below it, with exponents and fractions on the lines above and below that."""
    taken = []
    for index in [index for index, line in enumerate(lines) if _MACAULAY2_TYPE.match(line)]:
        taken.append(Row(index + 1, [lines[index].strip()]))
        for near in range(max(index - 1, 0), min(index + 2, len(lines))):
            if near == index or re.fullmatch(r" {6}[ \dZ]*", lines[near]):
                lines[near] = ""
    return taken


def _is_word(line: str) -> bool:
    """Whether a line that starts with ? is a word whose first symbol is erased, and not PARI's prompt."""
    cells = split_at_spaces(line)
    return is_data(cells) or all(re.fullmatch(r"[0-9a-fA-F]+|\?", cell) for cell in cells)


def _commands(lines: list[str], has_labels: bool) -> dict[int, str]:
    """What was typed on each line with a prompt, and on the lines after it while a bracket is open."""
    commands = {}
    depth = 0
    for index, line in enumerate(lines):
        prompt = _PROMPT.match(line)
        if prompt and prompt["pari"] and not has_labels and _is_word(line):
            prompt = None
        if prompt or depth > 0:
            commands[index] = typed = line[prompt.end() if prompt else 0 :].strip()
            depth = max(0, depth + sum(map(typed.count, "[(")) - sum(map(typed.count, "])")))
    return commands


def _bare_numbers(text: str, note: Note) -> str:
    if first := _MOD.search(text):
        if other := next((found for found in _MOD.finditer(text) if found[2] != first[2]), None):
            raise refusal(line_at(text, other.start()), f"Mod(…, {other[2]:.40}) follows another modulus")
        note(f"each Mod(a, {first[2]:.40}) is read as a, whatever the encoder's field is")
        text = _MOD.sub(lambda found: found[1] + "\n" * found[0].count("\n"), text)
    text = _MASKED.sub(lambda found: "\n" * text.count("\n", found.start(), found.start(1)) + found[1], text, 1)
    return _NUMPY_SCALAR.sub(r"\1", text)


def report_other_fields(text: str, field: Any, note: Note) -> None:
    """Notes each field that the text names and that is not the encoder's: there its numbers mean other elements.

    `field` is in any spelling. It is read only if the text names a field, since that may take long.
    """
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
