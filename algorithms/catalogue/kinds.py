"""The kinds of encoder. A family's module is imported only when one is made, so `--help` loads no mathematics."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Either:
    """Groups of members, of which a body gives at most one, and that one whole."""

    groups: tuple[tuple[str, ...], ...]
    is_needed: bool = True


@dataclass(frozen=True)
class Kind:
    family: str  # in `algorithms.codes`: what is called with the field, the limits and the members given
    needs: tuple[str | Either, ...]
    summary: str  # of the example
    example: dict[str, Any]
    optional: tuple[str, ...] = ()
    axes: tuple[str, ...] = ()  # lists whose lengths multiply to the number of points
    over_extension: tuple[str, ...] = ()  # members whose elements are the extension's, and not the field's

    @property
    def members(self) -> tuple[str, ...]:
        groups = (group for need in self.needs for group in (need.groups if isinstance(need, Either) else [(need,)]))
        return (*(name for group in groups for name in group), *self.optional)


_MONOMIALS = Either((("x_degree", "y_degree"), ("monomials",)))
_WEIGHT = Either((("pole_order",), ("dimension",)))

KINDS = {
    "points": Kind(
        "points.Points",
        ("points", _MONOMIALS),
        "Six points: the encoder that the other routes' examples use",
        {
            "field": 257,
            "points": [[1, 2], [3, 5], [4, 9], [7, 1], [8, 8], [11, 6]],
            "x_degree": 1,
            "y_degree": 1,
            "interpolation_y_degree": 1,
            "strategy": "reshape",
        },
    ),
    "modular": Kind(
        "modular.Modular",
        ("M", "A", _MONOMIALS),
        "f(x + 2) rem x^4 + 1: the encoder that the example of compose uses",
        {"field": 257, "M": [1, 0, 0, 0, 1], "A": [2, 1], "x_degree": 0, "y_degree": 3},
    ),
    "reed-solomon": Kind(
        "reed_solomon.ReedSolomon",
        ("dimension", Either((("length",), ("xs",)))),
        "The cyclic Reed–Solomon (26, 16) code of the smallest QR code",
        {"field": 256, "length": 26, "dimension": 16, "first_root": 0, "systematic": True},
        optional=("multipliers", "first_root", "generator"),
    ),
    "bch": Kind(
        "bch.Bch",
        ("length", Either((("designed_distance",), ("dimension",)))),
        "The binary BCH (31, 21) code of pagers, which corrects two errors",
        {"field": 2, "length": 31, "designed_distance": 5, "systematic": True},
        optional=("first_root", "cyclic_length", "extension", "generator"),
        over_extension=("generator",),
    ),
    "goppa": Kind(
        "goppa.Goppa",
        ("extension", "goppa_polynomial", Either((("length",), ("xs",)), is_needed=False)),
        "A binary Goppa [32, 17] code, which corrects three errors",
        {"field": 2, "extension": 32, "goppa_polynomial": "x^3 + x + 1"},
        over_extension=("goppa_polynomial", "xs"),
    ),
    "reed-muller": Kind(
        "reed_muller.reed_muller",
        ("degree",),
        "The binary Reed–Muller code RM(2, 5), of length 32",
        {"field": 2, "degree": 2, "variables": 5},
        optional=("variables", "points"),
    ),
    "product": Kind(
        "product.Product",
        ("xs", "ys", "x_degree", "y_degree"),
        "A two-dimensional Reed–Solomon code",
        {"field": 257, "xs": [0, 1, 2, 3], "ys": [0, 1, 2, 3], "x_degree": 1, "y_degree": 1},
        axes=("xs", "ys"),
    ),
    "hermitian": Kind("curves.Hermitian", (_WEIGHT,), "A Hermitian [64, 15] code", {"field": 16, "pole_order": 20}),
    "norm-trace": Kind(
        "curves.NormTrace",
        ("subfield", _WEIGHT),
        "A norm-trace code: the encoder that the examples of decoding use",
        {"field": 8, "subfield": 2, "dimension": 6},
    ),
    "curve": Kind(
        "curves.Curve",
        ("equation", _WEIGHT, Either((("length",), ("points",)), is_needed=False)),
        "An elliptic-curve code",
        {"field": 257, "equation": "y^2 = x^3 + x + 1", "dimension": 8},
    ),
    "linear": Kind(
        "linear.linear",
        (Either((("generator_matrix",), ("parity_check_matrix",), ("generator_polynomial", "length"))),),
        "The Hamming [7, 4] code, from its parity checks",
        {"field": 2, "parity_check_matrix": [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]},
    ),
}


def home_of(member: str, kind: Any) -> str:
    """Which member names the field that this one's elements lie in. The kind need not have been checked."""
    found = KINDS.get(kind.lower()) if isinstance(kind, str) else None
    return "extension" if found and member in found.over_extension else "field"
