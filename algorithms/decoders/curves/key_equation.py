"""The key equation of a one-point code: Λ(P)·r_P = Ψ(P) at each point P that is not erased.

If the word r is the codeword of f with errors, a Λ that vanishes at them solves it, with Ψ = Λ·f. The solutions are a
module of rank 2a over K[x]. We find its minimal basis, in which Λ counts as heavier than it is by the weight that f may
have, and divide in the lightest row that Λ leads.
"""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.polynomials.arithmetic import multiply, pad
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.polynomials.interpolants import Runs, interpolant_basis, interpolant_cost
from planecode.algorithms.polynomials.multipoint import evaluator
from planecode.algorithms.polynomials.point_ideals import fibre_sizes
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.progress import Progress, part_of
from planecode.algorithms.repeats import first_indices, labels
from planecode.algorithms.strategies.points.interpolation import plane_interpolant
from planecode.algorithms.strategies.points.problem import Evaluation

_BATCH_ENTRIES = 2**19  # of the matrices of the short words that are divided together
_FEWEST_SAVED = 2**13  # conditions, for which it pays to prepare a re-encoding that serves only one pattern


class CurveCode:
    """A code on a curve, as its decoders see it."""

    def __init__(self, code: LinearCode, problem: Evaluation, ring: CurveRing) -> None:
        self.code = code
        self.problem = problem
        self.ring = ring
        self.weights = problem.support.exponents @ np.array([ring.a, ring.b])  # rising
        self.weight = int(self.weights[-1])

    def messages(self, f: Array) -> Array:
        """The coefficients that a batch of functions has at the code's monomials."""
        support = self.problem.support
        return pad(f[:, : support.rows], support.columns).reshape(len(f), -1).take(support.places, axis=1)

    def zeros(self, f: Array) -> Array:
        """A boolean for each position: whether one function vanishes there."""
        field = self.ring.field
        points = self.problem.points
        rows = evaluator(field, points.distinct_xs()[None], f.shape[1], len(f))(f[:, None])[:, 0]
        values = field.zeros(len(points))
        for row in rows[::-1]:
            values = field.add(field.mul(values, points.ys), row[points.x_ranks])
        return ~field.nonzero(values)[points.places]

    def spared_fibres(self, weight: int) -> int:
        """On this many whole fibres, any values are those of a function of at most this weight."""
        return max(0, (weight - self.ring.b * (self.ring.a - 1)) // self.ring.a + 1)

    def cost(self, conditions: int) -> tuple[float, float]:
        """Rough seconds and bytes for one key equation."""
        ring = self.ring
        problem = self.problem
        runs = -(-conditions * len(problem.points.fibre_sizes) // problem.length)
        seconds, memory = interpolant_cost(ring.field, 2 * ring.a, conditions, runs)
        division = ring.a**2 * (problem.length // ring.a + 2 * ring.b) * ring.field.costs.transform_bytes
        return 1.3 * seconds + ring.field.costs.seconds(call=200), memory + 4 * division


class KeyEquation:
    """What the words that are known at `positions` share, for messages of at most this weight.

    Each word is first *re-encoded*: a codeword that agrees with it on some whole fibres is taken from it. Then every
    Ψ is a multiple of the polynomial V(x) of those fibres, and they ask nothing more.
    """

    def __init__(self, curve: CurveCode, positions: Array, weight: int, is_reused: bool) -> None:
        ring = curve.ring
        problem = curve.problem
        field = curve.ring.field
        self.curve = curve
        self.ring = ring
        self.weight = weight
        xs = problem.xs[positions]
        a = ring.a
        curve.code.limits.check(
            "max_precompute_bytes", curve.cost(len(positions))[1], "decoding takes an estimated {} bytes of memory"
        )
        fibres = labels(xs)
        whole = np.flatnonzero(fibre_sizes(xs) == a)
        firsts = whole[first_indices(fibres[whole])][: curve.spared_fibres(weight)]
        if not is_reused and a * len(firsts) < _FEWEST_SAVED:
            firsts = firsts[:0]
        is_spared = np.isin(fibres, fibres[firsts])
        self.spared = positions[is_spared]
        self.others = positions[~is_spared]
        self.V = vanishing(field, xs[None, firsts])[0]
        self.runs = runs = Runs(xs[~is_spared])
        self.powers = runs.arrange(field.powers(problem.ys[self.others], a))
        self.scaled_powers = field.neg(self.powers)
        if len(firsts):
            self.interpolate = plane_interpolant(field, xs[is_spared], problem.ys[self.spared], a)
            if len(self.others):
                at_xs = evaluator(field, runs.xs[None], len(self.V))(self.V[None, None])[0, 0]
                self.scaled_powers = field.mul(self.scaled_powers, at_xs[:, None, None])
        lightest = ring.b * np.arange(a)
        self.levels = np.concatenate([lightest + a * len(firsts), lightest + weight])

    def reencode(self, words: Array) -> tuple[Array, Array]:
        """The messages that are taken from the words, and what is left of those at `others`."""
        curve = self.curve
        field = self.ring.field
        if not len(self.spared):
            return field.zeros((len(words), len(curve.weights))), words.take(self.others, axis=1)
        taken = curve.messages(self.interpolate(words.take(self.spared, axis=1)))
        return taken, field.sub(words, curve.code.encode(taken)).take(self.others, axis=1)

    def basis(self, rest: Array, progress: Progress) -> tuple[Array, Array]:
        """Rows (Ψ/V, Λ), of which Ψ leads the first a, and their *levels*: the weight of Ψ, or that of Λ plus f's."""
        field = self.ring.field
        levels = self.levels.copy()
        values = np.concatenate([self.scaled_powers, field.mul(self.powers, self.runs.arrange(rest[None]))], axis=1)
        limits = self.curve.code.limits
        return interpolant_basis(field, self.runs.xs, values, levels, self.ring.a, progress, limits), levels

    def split(self, rows: Array) -> tuple[Array, Array]:
        """Ψ and Λ, from rows of the basis."""
        reduced, locators = np.split(rows, 2, axis=-2)
        return multiply(self.ring.field, reduced, self.V), locators

    def solve(self, words: Array, progress: Progress) -> tuple[Array, dict[int, Array]]:
        """For each word, the message Ψ/Λ of the lightest Λ.

        Where Ψ may be as heavy as there are points, it need only have the values of Λ·f. Such a word gets the two
        lightest Λ.
        """
        ring = self.ring
        a = self.ring.a
        messages, rests = self.reencode(words)
        batch = max(1, _BATCH_ENTRIES // (a * (words.shape[1] + 2 * a * ring.b)))
        heavy = {}
        for start in range(0, len(words), batch):
            light = {}
            for t, rest in enumerate(rests[start : start + batch], start):
                basis, levels = self.basis(rest, part_of(progress, t / len(words), (t + 0.9) / len(words)))
                row = basis[a + levels[a:].argmin()].copy()
                if levels[a:].min() < len(self.spared) + len(self.others):
                    light[t] = row
                else:
                    heavy[t] = basis[a + levels[a:].argsort()[:2], a:]
            if light:
                length = max(row.shape[1] for row in light.values())
                rows = list(light)
                quotients = ring.quotients(*self.split(np.stack([pad(row, length) for row in light.values()])))
                messages[rows] = ring.field.add(messages[rows], self.curve.messages(quotients))
        return messages, heavy
