"""The result of one step: a code with a matrix of its own, or one that encodes through its parent.

The coefficients of both are their symbols at the first information set.
"""

from typing import Any

import numpy as np

from planecode.algorithms.codes.derived.parent import Parent
from planecode.algorithms.codes.derived.steps import Step
from planecode.algorithms.codes.matrix import MatrixCode
from planecode.algorithms.completions.encodings import SystematicEncoding
from planecode.algorithms.fields.base import Array
from planecode.algorithms.limits import NO_LIMITS
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.linear.elimination import System
from planecode.algorithms.linear.information_set import AsItStands, InformationSet
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.method import State

_SPARE_UNKNOWNS = 32


class DerivedMatrixCode(MatrixCode):
    def __init__(self, parent: LinearCode, step: Step, form: StandardForm) -> None:
        super().__init__(form, step.distance_after(parent.field, parent.best_distance), parent.limits)
        self._parent = None if self.distance is None else Parent(parent, step)

    def decoders(self) -> list[Decoder]:
        return self._parent.decoders(self) if self._parent else []

    def completion_methods(self) -> list[CompletionMethod]:
        inherited = self._parent.completion_methods(self) if self._parent else []
        return [*super().completion_methods(), *inherited]


def find_patch(parent: LinearCode, step: Step, progress: Progress) -> State:
    """What a `PatchedCode` stores, for a parent whose structure gives its first information set.

    A step that punctures that set, or shortens outside it, leaves some of the parent's message open: the *unknowns*.
    They are solved for, so that as many *controlled* checks hold a symbol of the new message, or 0.
    """
    encoding = SystematicEncoding(parent)
    is_removed = np.isin(encoding.positions, step.positions)

    def solved(unknowns: Array, checks: Array) -> InformationSet:
        def encode(values: Array) -> Array:
            messages = parent.field.zeros((len(values), parent.dimension))
            messages[:, unknowns] = values
            return encoding.encode(messages)

        system = System(parent.field, len(unknowns), parent.length, encode)
        return InformationSet.by_elimination(system, checks, parent.limits, f"{step.place}, {step.name},", progress)

    if step.name == "puncture":
        unknowns = np.flatnonzero(is_removed)
        found = solved(unknowns, np.setdiff1d(encoding.parity, step.positions))
        information = np.union1d(encoding.positions[~is_removed], found.positions)
    else:
        # The last symbols that can make those checks 0 leave the information set.
        checks = np.intersect1d(encoding.parity, step.positions)
        backwards = np.flatnonzero(~is_removed)[::-1]
        unknowns = backwards[: len(checks) and len(checks) + _SPARE_UNKNOWNS]
        while len((found := solved(unknowns, checks)).positions) < len(checks) and len(unknowns) < len(backwards):
            unknowns = backwards[: 2 * len(unknowns)]
        for stage in found.stages or ():
            is_removed[unknowns[stage.pivots]] = True
        information = encoding.positions[~is_removed]
    return {"information": information, "unknowns": unknowns, "controlled": found.state()}


class PatchedCode(LinearCode):
    """A punctured, shortened or extended code. A word takes one systematic encoding by the parent, or two."""

    def __init__(self, parent: LinearCode, step: Step, patch: State) -> None:
        field = parent.field
        information: Array = patch["information"]  # as the parent counts positions
        self._unknowns = patch["unknowns"]
        self._solve = InformationSet.from_state(field, len(self._unknowns), patch["controlled"]).solver(NO_LIMITS)
        self._parent = Parent(parent, step)
        self._encoding = SystematicEncoding(parent)
        self._information = self._parent.kept.searchsorted(information)
        self._into_message = _shared(information, self._encoding.positions)
        self._into_controlled = _shared(information, self._solve.positions)
        controlled = len(self._solve.positions)
        seconds = parent.encode_seconds * (4 if controlled else 2) + field.costs.seconds(matrix_entry=controlled**2)
        distance = step.distance_after(field, parent.best_distance)
        super().__init__(field, step.length_after(parent.length), len(information), distance, parent.limits, seconds)

    def encode(self, coefficients: Array) -> Array:
        return self._parent.derived(self._parent_words(coefficients))

    def verify(self) -> None:
        self._encoding.verify()
        step = self._parent.step
        message = self.field.random((1, self.dimension), np.random.default_rng())
        word = self._parent_words(message)
        if (self._parent.derived(word)[:, self._information] != message).any():
            raise ArithmeticError("the derived codeword does not hold its message")
        if step.name == "shorten" and self.field.nonzero(word[:, step.positions]).any():
            raise ArithmeticError("the parent's codeword is not 0 where it is shortened")

    def describe(self) -> dict[str, Any]:
        parent = self._parent.code
        described = parent.describe()
        step = self._parent.step.name
        reason = f"The step {step} encodes through its [{parent.length}, {parent.dimension}] parent."
        return {"strategy": described["strategy"], "reason": f"{reason} {described['reason']}"}

    def structured_information_set(self) -> InformationSet:
        return AsItStands(self._information).information_set()

    def decoders(self) -> list[Decoder]:
        return self._parent.decoders(self)

    def completion_methods(self) -> list[CompletionMethod]:
        return self._parent.completion_methods(self)

    def _parent_words(self, coefficients: Array) -> Array:
        field = self.field
        encoding = self._encoding
        controlled = self._solve.positions
        messages = self._placed(coefficients, self._into_message, len(encoding.positions))
        words = encoding.encode(messages)
        if not len(controlled):
            return words
        wanted = self._placed(coefficients, self._into_controlled, len(controlled))
        change = self._solve(field.sub(wanted, words.take(controlled, axis=1)))
        messages[:, self._unknowns] = field.add(messages[:, self._unknowns], change)
        return encoding.encode(messages)

    def _placed(self, coefficients: Array, shared: tuple[Array, Array], width: int) -> Array:
        sources, targets = shared
        if len(sources) == width == self.dimension:
            return coefficients.copy()
        rows = self.field.zeros((len(coefficients), width))
        rows[:, targets] = coefficients.take(sources, axis=1)
        return rows


def _shared(a: Array, b: Array) -> tuple[Array, Array]:
    """Where the positions that both lists have stand in each."""
    _, in_a, in_b = np.intersect1d(a, b, assume_unique=True, return_indices=True)
    return in_a, in_b
