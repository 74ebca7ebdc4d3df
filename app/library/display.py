"""An encoder as people see it: its field as text, and a table for notebooks. It reads the description alone."""

from html import escape
from typing import Any

_LONGEST_CELL = 400
_CELL = 'style="text-align: left; vertical-align: top; padding: 0.2em 0.8em 0.2em 0; overflow-wrap: anywhere"'


def field_name(field: dict[str, Any]) -> str:
    p = int(field["characteristic"])
    base = str(p) if p < 2**64 else f"{str(p)[:6]}...{str(p)[-6:]}"
    return f"GF({base})" if field["degree"] == 1 else f"GF({base}^{field['degree']})"


def polynomial_in_t(coefficients: list[int | str]) -> str:
    terms = []
    for i, c in reversed(list(enumerate(map(int, coefficients)))):
        power = "" if i == 0 else "t" if i == 1 else f"t^{i}"
        if c:
            terms.append(power if c == 1 and i else f"{c}*{power}".removesuffix("*"))
    return " + ".join(terms)


def as_html(description: dict[str, Any]) -> str:
    """No colour is set, so that it suits a light theme and a dark one."""
    n = description["length"]
    k = description["message_length"]
    field = description["field"]
    distance = description["designed_distance"]
    bound = "exactly" if description.get("exact_distance") else "at least"
    bounds = description["interpolation"]
    title = f"{'systematic ' * description['systematic']}{description['kind']} [{n}, {k}] over {field_name(field)}"
    parts = description.get("parts") or 1
    facts = {
        "Encodes": f"{_count(k, 'symbol')} to {n:,}, a rate of {k / n:.3g}",
        "Distance": f"{bound} {distance:,}" if distance else "no bound is known, so it recovers erasures only",
        "Mends": distance and f"any {_count((distance - 1) // 2, 'error')}, or any {_count(distance - 1, 'erasure')}",
        "Modulus": field["modulus"] and polynomial_in_t(field["modulus"]),
        "Variables": description.get("variables"),
        "Strategy": description.get("reason") or description["strategy"],
        "Reshapers": {True: "balanced", False: "not balanced", None: None}[description["balanced"]],
        "Parts": parts > 1 and f"{parts:,}, each with its own reshapers",
        "Interpolants": bounds and f"x-degree at most {bounds['x_degree']:,}, y-degree at most {bounds['y_degree']:,}",
        "Id": description["id"],
    }
    rows = (f"<tr><th {_CELL}>{name}</th><td {_CELL}>{_text(fact)}</td></tr>" for name, fact in facts.items() if fact)
    return f'<div style="max-width: 46em"><strong>{_text(title)}</strong><table>{"".join(rows)}</table></div>'


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _text(value: Any) -> str:
    text = str(value)
    return escape(text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…")
