"""The pieces of algebraic text, each in one spelling."""

import re
from collections.abc import Iterator

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
END = "<end>"
GAP = r"[Zz]\( *[0-9]{1,2500} *(?:[\^,] *[0-9]{1,4} *)?\)"  # Z(16), Z(2^4) or Z(2,4); z(9) is no product
HEXADECIMAL = r"0[xX][0-9a-fA-F]+"
_TOKEN = re.compile(
    rf"""\\left|\\right|\\[,;:!\ ]   # LaTeX's sizes and spaces mean nothing
      | ( {HEXADECIMAL} | [0-9]+ | [{SUPERSCRIPTS}]+ | \*\* | == | \\cdot | \\times
        | {GAP.replace(" ", "[ ]")} | \\?alpha | \\?omega | [$F]\.1(?![0-9])
        | [xXz](?:_?[0-9]+|_\{{[0-9]+\}}|[₀-₉]+) | \S )""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "X": "x", "Y": "y", "Z": "z", "\\alpha": "alpha", "\\omega": "omega"}
_SPELLINGS |= dict.fromkeys(["·", "⋅", "×", "\\cdot", "\\times"], "*")
_PLAIN_INDEX = str.maketrans("X₀₁₂₃₄₅₆₇₈₉", "x0123456789", "_{}")
_MATHEMATICS = (("$$", "$$"), ("$", "$"), ("\\(", "\\)"), ("\\[", "\\]"))


def without_dollars(text: str) -> str:
    """Spaces in place of what encloses a LaTeX formula, so that each character keeps its number."""
    bare = text.strip()
    for opener, closer in _MATHEMATICS:
        if len(bare) > len(opener + closer) and bare.startswith(opener) and bare.endswith(closer):
            return text.rstrip().removesuffix(closer).replace(opener, " " * len(opener), 1)
    return text


def tokens(text: str) -> list[str]:
    """
    >>> tokens("2X_{1}**3 − α")
    ['2', 'x1', '^', '3', '-', 'α', '<end>']
    """
    found = list(filter(None, _TOKEN.findall(text)))
    spelt = {token: _spelt(token) for token in set(found)}
    return [*map(spelt.__getitem__, found), END]


def written_tokens(text: str) -> Iterator[re.Match[str]]:
    """The same tokens, as and where they stand."""
    return (match for match in _TOKEN.finditer(text) if match[1])


def is_name(token: str) -> bool:
    return token[0].isalpha() or token == "$.1"


def _spelt(token: str) -> str:
    return token.translate(_PLAIN_INDEX) if token[0] in "xXz" else _SPELLINGS.get(token, token)
