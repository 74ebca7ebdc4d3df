"""Text that looks like a call, such as GF(4, 'a') or Poly(x + 1, x, modulus=7). Nothing is run."""

import re
from typing import NamedTuple

_PIECE = re.compile(r"""'[^']*'|"[^"]*"|\\,|[()\[\]{},]""")
_KEYWORD = re.compile(r"\s*([A-Za-z_]\w*)\s*=(?!=)")
_MOST_ARGUMENTS = 4096


class Call(NamedTuple):
    arguments: list[str]
    keywords: dict[str, str]


def read_call(text: str, function: re.Pattern[str]) -> Call | None:
    """None unless the whole text is one call. `function` matches up to and with the opening bracket."""
    if not (opening := function.match(text := text.strip())) or not text.endswith(")"):
        return None
    parts: list[str] = []
    start, depth = opening.end(), 0
    for piece in _PIECE.finditer(text, start, len(text) - 1):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if depth < 0 or len(parts) > _MOST_ARGUMENTS:
            return None
        if piece[0] == "," and not depth:
            parts.append(text[start : piece.start()])
            start = piece.end()
    call = Call([], {})
    for part in [*parts, text[start:-1]]:
        if not (keyword := _KEYWORD.match(part)):
            call.arguments.append(part.strip())
        elif keyword[1] in call.keywords:
            return None
        else:
            call.keywords[keyword[1]] = part[keyword.end() :].strip()
    return call


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
