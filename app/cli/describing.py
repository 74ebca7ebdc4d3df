"""Encoders as text for people."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from planecode.app.cli.terminal import printable
from planecode.app.library.display import field_name, polynomial_in_t

Description = dict[str, Any]
_BAR = 32


def parameters(encoder: Description) -> str:
    """[n, k, >=d], or [n, k, d] with the true distance."""
    bound = "" if encoder.get("exact_distance") else ">="
    distance = f", {bound}{encoder['designed_distance']}" if encoder["designed_distance"] else ""
    return f"[{encoder['length'] or '?'}, {encoder['message_length'] or '?'}{distance}]"


def status(encoder: Description) -> str:
    return f"running, {encoder['progress']:.0%}" if encoder["status"] == "running" else str(encoder["status"])


def headline(encoder: Description) -> str:
    return f"{encoder['kind']} {parameters(encoder)} over {field_name(encoder['field'])} is {status(encoder)}"


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(printable("  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def listing(encoders: list[Description]) -> str:
    rows = [
        [e["id"], e["kind"], field_name(e["field"]), parameters(e), e["strategy"] or "-", status(e)] for e in encoders
    ]
    table = [["ID", "KIND", "FIELD", "[n, k, d]", "STRATEGY", "STATUS"], *rows]
    for title, cells in (("NAMES", list(map(_names, encoders))), ("EXPIRES", [e.get("expires") for e in encoders])):
        if any(cells):
            for row, cell in zip(table, [title, *cells], strict=True):
                row.append(cell or "-")
    return aligned(table)


def _names(encoder: Description) -> str | None:
    return ", ".join(encoder.get("names", ())) or None


def details(encoder: Description) -> str:
    field, bounds = encoder["field"], encoder["interpolation"]
    bound = "exactly" if encoder.get("exact_distance") else "at least"
    facts = {
        "id": encoder["id"],
        "names": _names(encoder),
        "kind": encoder["kind"] + (", systematic" if encoder.get("systematic") else ""),
        "status": status(encoder),
        "error": encoder["error"],
        "field": field_name(field) if field["degree"] > 1 else f"GF({field['order']})",
        "modulus": field["modulus"] and polynomial_in_t(field["modulus"]),
        "basis": ", ".join(map(str, encoder.get("basis", ()))) or None,
        "length": encoder["length"],
        "message length": encoder["message_length"],
        "variables": encoder.get("variables"),
        "distance": encoder["designed_distance"] and f"{bound} {encoder['designed_distance']}",
        "symbol bytes": encoder["symbol_bytes"],
        "strategy": encoder["strategy"],
        "reason": encoder.get("reason"),
        "interpolation": bounds and f"x-degree at most {bounds['x_degree']}, y-degree at most {bounds['y_degree']}",
        "created": encoder.get("created"),
        "last used": encoder.get("last_used"),
        "expires": encoder.get("expires"),
    }
    return aligned([[name, str(value)] for name, value in facts.items() if value is not None])


def chain_drawing(chain: dict[str, Any]) -> str:
    """One bar for each reshaper's x-degree, on a scale where the paper's bound is the same mark in every row."""
    steps = chain["steps"]
    balanced = all(step["x_degree"] <= step["bound"] for step in steps)
    rows = [
        [str(step[name]) for name in ("eta", "delta", "x_degree", "bound")] + [_bar(step)] for step in _brief(steps)
    ]
    manner = ", sheared" * ("theta_polynomial" in chain) + ", x and y swapped" * chain["swapped"]
    title = f"Reshapers to {chain['purpose']}, n = {chain['n']}{manner}: {'balanced' if balanced else 'not balanced'}"
    return f"{title}\n" + aligned([["eta", "delta", "x-degree", "bound", " " * (_BAR - 6) + "bound |"], *rows])


def _brief(steps: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A step of many blocks has a reshaper for each. The widest stands for them all."""
    for _, group in groupby(steps, key=itemgetter("delta")):
        run = list(group)
        if len(run) <= 3:
            yield from run
        else:
            yield max(run, key=itemgetter("x_degree")) | {"eta": f"{run[0]['eta']}..{run[-1]['eta']} ({len(run)})"}


def _bar(step: dict[str, Any]) -> str:
    ratio = max(step["x_degree"], 0) / step["bound"]
    if ratio <= 1:
        return ("#" * round(ratio * _BAR)).ljust(_BAR, ".") + "|"
    return "#" * _BAR + "|" + "!" * min(max(round((ratio - 1) * _BAR), 1), _BAR // 4) + f" {ratio:.2f}x"
