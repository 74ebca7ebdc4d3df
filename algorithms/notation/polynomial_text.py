"""Polynomial text, expanded into its terms."""

from planecode.algorithms.fields.base import Field
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.notation.expansion import Expander, Terms
from planecode.algorithms.notation.fields import require_named_field
from planecode.algorithms.notation.grammar import evaluate
from planecode.algorithms.notation.printed import unwrapped


def parse(
    field: Field,
    text: str,
    limits: Limits = DEFAULT_LIMITS,
    place: str = "polynomial",
    is_equation: bool = False,
    variables: int = 2,
) -> Terms:
    """The terms of the expanded text; of lhs - rhs for an equation.

    >>> from planecode.algorithms.notation.fields import make_field
    >>> parse(make_field(7), "3x^2y - (x + 8)")
    {(2, 1): 3, (1, 0): 6, (0, 0): 6}
    """
    limits.check("max_text_length", len(text), f"{place} has {{}} characters")
    polynomial, named_field = unwrapped(text, place)
    require_named_field(field, named_field, place)
    if isinstance(polynomial, str):
        return evaluate(polynomial, Expander(field, limits, place, variables), limits, place, is_equation)
    others = (0,) * (variables - 1)
    return {(i, *others): c for i, c in enumerate(read_vector(field, polynomial, place).tolist()) if c}
