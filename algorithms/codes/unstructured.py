"""The kinds `points` and `modular`: any monomials, on any points or any pair (M, A)."""

from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.members import Members
from planecode.algorithms.codes.monomials import read_support
from planecode.algorithms.codes.repeats import distinct_count
from planecode.algorithms.errors import InputError
from planecode.algorithms.polynomials.arithmetic import monic, pad, trim
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.strategies.problem import Composition, Evaluation


class Points(Family):
    member_names = ("points", "x_degree", "y_degree", "monomials")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        self.support, monomials = read_support(members)
        self.points = members.points()
        self.canonical = {"points": self.points, **monomials}
        self.length = self.expected_length = len(self.points)
        self.distinct_xs = distinct_count(self.points[:, 0])

    def problem(self) -> Evaluation:
        return self.at(self.points)


class Modular(Family):
    member_names = ("M", "A", "x_degree", "y_degree", "monomials")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        self.support, monomials = read_support(members)
        M, A = members.coefficients("M"), members.coefficients("A")
        if len(M) < 2:
            raise InputError(f"M is the constant {M[0] if len(M) else 0}, but must have degree 1 or more")
        self.M = monic(self.field, M)
        self.A = A if len(A) < len(M) else trim(self.field, Modulus(self.field, self.M).reduce(A))
        self.A = self.A if self.A.any() else self.A[:0]
        self.canonical = {"M": self.M, "A": self.A, **monomials}
        self.length = self.expected_length = len(M) - 1
        self.distinct_xs = None

    def problem(self) -> Composition:
        return Composition(self.field, self.support, self.M, pad(self.A, self.expected_length))
