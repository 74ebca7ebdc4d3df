"""An encoder as a notebook shows it. It reads the description alone, so it computes nothing and asks no service."""

from html import escape
from typing import Any

from planecode.app.library.naming import field_name, polynomial_in_t

_LONGEST_CELL = 400
_CELL = 'style="text-align: left; vertical-align: top; padding: 0.2em 0.8em 0.2em 0; overflow-wrap: anywhere"'


def as_html(description: dict[str, Any]) -> str:
    """No colour is set, so that it suits a light theme and a dark one."""
    n, k, field = description["length"], description["message_length"], description["field"]
    distance, bounds = description["designed_distance"], description["interpolation"]
    title = f"{'systematic ' * description['systematic']}{description['kind']} [{n}, {k}] over {field_name(field)}"
    facts = {
        "Encodes": f"{_count(k, 'symbol')} to {n:,}, a rate of {k / n:.3g}",
        "Distance": f"at least {distance:,}" if distance else "no bound is known, so it recovers erasures only",
        "Mends": distance and f"any {_count((distance - 1) // 2, 'error')}, or any {_count(distance - 1, 'erasure')}",
        "Modulus": field["modulus"] and polynomial_in_t(field["modulus"]),
        "Variables": description.get("variables"),
        "Strategy": description.get("reason") or description["strategy"],
        "Reshapers": {True: "balanced", False: "not balanced", None: None}[description["balanced"]],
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
