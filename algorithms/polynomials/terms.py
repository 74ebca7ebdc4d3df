"""Sparse polynomials, and their one spelling as text."""

Terms = dict[tuple[int, int], int]  # (i, j) ↦ the coefficient of x^i y^j, never zero


def monomial_text(i: int, j: int) -> str:
    return "*".join(name if e == 1 else f"{name}^{e}" for name, e in (("x", i), ("y", j)) if e) or "1"


def polynomial_text(terms: Terms) -> str:
    """One spelling for each polynomial: by falling j, then falling i. Ids depend on it."""

    def term(i: int, j: int) -> str:
        c = terms[i, j]
        return str(c) if not i + j else monomial_text(i, j) if c == 1 else f"{c}*{monomial_text(i, j)}"

    return " + ".join(term(i, j) for i, j in sorted(terms, key=lambda e: e[::-1], reverse=True)) or "0"
