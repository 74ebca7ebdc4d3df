"""What comes along when numbers are copied from Sage, Magma, PARI or Python: prompts, commands and wrapped lines."""

import re

from planecode.app.readers.table import Note, Row, refusal

# PARI's prompt is also the mark of an erased symbol, so it counts only before a name or a bracket.
_PROMPT = re.compile(
    r" *(?:(?:sage:|\.{3,4}:|>>>|>|(?:\([\d:]+\) )?gp ?>|In \[\d+\]:)(?: |$)|\? (?=(?!null|none)[a-z\[]))",
    re.IGNORECASE,
)
_RESULT_LABEL = re.compile(r"^ *(?:%\d+ =|Out\[\d+\]:)", re.MULTILINE)
_MOD = re.compile(r"Mod\(\s*(-?[0-9]+),\s*([0-9]+)\s*\)")
_NUMPY_SCALAR = re.compile(r"np\.u?int[0-9]+\((-?[0-9]+)\)")


def without_console(text: str, note: Note) -> tuple[str, list[Row]]:
    """The data, with each line at its own number, and the commands that were taken out."""
    lines = _unwrapped(text.split("\n"))
    commands = _commands(lines)
    if _RESULT_LABEL.search(text) or commands:
        filled = [index for index, line in enumerate(lines) if line.strip()]
        if lines[filled[-1]].strip() == "?":
            commands[filled[-1]] = ""
        printed = [index for index in filled if index not in commands]
        if printed and (between := [index for index in commands if printed[0] < index < printed[-1]]):
            raise refusal(between[0] + 1, "there is output above and below this command: give only one result")
        skipped = [Row(index + 1, [lines[index].strip()]) for index, typed in commands.items() if printed and typed]
        for index, typed in commands.items():
            lines[index] = "" if printed else typed  # with no output, the data is in the command
        return _bare_numbers(_RESULT_LABEL.sub("", "\n".join(lines)), note), skipped
    return _bare_numbers("\n".join(lines), note), []


def _unwrapped(lines: list[str]) -> list[str]:
    """Magma breaks a line with a backslash, even within a number. A line with more of them is a path or a comment."""
    result: list[str] = []
    pieces: list[str] = []
    for number, line in enumerate(lines, 1):
        piece = line.lstrip(" ") if pieces else line
        if piece.endswith("\\") and piece.count("\\") == 1 and number < len(lines):
            pieces.append(piece[:-1])
        else:
            result += ["".join(pieces) + piece, *[""] * len(pieces)]
            pieces = []
    return result


def _commands(lines: list[str]) -> dict[int, str]:
    """What was typed on each line with a prompt, and on the lines after it while a bracket is open."""
    commands = {}
    depth = 0
    for index, line in enumerate(lines):
        if (prompt := _PROMPT.match(line)) or depth > 0:
            commands[index] = typed = line[prompt.end() if prompt else 0 :].strip()
            depth = max(0, depth + sum(map(typed.count, "[(")) - sum(map(typed.count, "])")))
    return commands


def _bare_numbers(text: str, note: Note) -> str:
    if first := _MOD.search(text):
        if other := next((found for found in _MOD.finditer(text) if found[2] != first[2]), None):
            raise refusal(text.count("\n", 0, other.start()) + 1, f"Mod(…, {other[2]:.40}) follows another modulus")
        note(f"each Mod(a, {first[2]:.40}) is read as a, whatever the encoder's field is")
        text = _MOD.sub(lambda found: found[1] + "\n" * found[0].count("\n"), text)
    return _NUMPY_SCALAR.sub(r"\1", text)
