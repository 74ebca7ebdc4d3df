"""ComputeReshaper (Algorithm 7): g = y^η - ĝ in an ideal, with ĝ of y-degree below δ and of least x-degree."""


class Fail(ArithmeticError):
    """No polynomial in y^η + I has y-degree below δ."""


def balanced_bound(n: int, delta: int) -> int:
    """The x-degree that a reshaper of a balanced ideal does not pass (Definition 3.3)."""
    return n // delta + 1
