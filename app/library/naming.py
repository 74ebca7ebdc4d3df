"""A described field as text for people."""

from typing import Any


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
