"""A family with steps.

The first steps may lead to a code of the same kind, such as the dual of a Reed–Solomon code. That code is the *root*,
and only it is precomputed. Each later step makes a code that holds its parent.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planecode.algorithms.codes.derived.codes import DerivedMatrixCode, PatchedCode, find_patch
from planecode.algorithms.codes.derived.steps import Step
from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.codes.matrix import QUICK_SECONDS, GeneratorCode, MatrixCode, echelon_estimate
from planecode.algorithms.distance.of_code import find_true_distance, is_small
from planecode.algorithms.distance.search import precomputation_budget
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode, TrueDistance
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.progress import Progress, ignore_progress, in_phases
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.method import State

# Up to so many entries of the parity, a matrix encodes about as fast as a parent would, and it needs no copying.
_TABULATED_ENTRIES = 2**16
_TABULATED_BITS = 2**22


@dataclass(frozen=True)
class _Outline:
    """What is known of a code before the job."""

    field: Field
    length: int
    dimension: int
    distance: int | None
    is_length_known: bool = True
    is_rank_known: bool = True  # whether `dimension` is the rank, and not only what is expected

    @property
    def is_small(self) -> bool:
        return is_small(self.field, self.dimension, self.length)

    def after(self, step: Step) -> "_Outline":
        n = self.length
        k = self.dimension
        count = len(step.positions)
        field = step.field_after(self.field)
        length = step.length_after(n) if self.is_length_known else max(n - count, 1)
        distance = step.distance_after(self.field, self.distance)
        match step.name:
            case "puncture":
                k = min(k, length)
                stays_known = distance is not None
            case "shorten":
                stays_known = self.distance == n - k + 1
                k -= count
            case "subfield":
                k = n - (n - k) * (self.field.degree // field.degree)
                stays_known = field.order == self.field.order
            case "dual":
                k = n - k
                stays_known = True
            case "square":
                k = min(k * (k + 1) // 2, n)
                stays_known = False
            case _:
                stays_known = True
        is_rank_known = self.is_rank_known and stays_known
        if (is_rank_known and k < 1) or (self.is_length_known and (distance or 0) > length):
            raise step.only_zero()
        return _Outline(field, length, max(k, 1), distance, self.is_length_known, is_rank_known)


class Derived(Family):
    """`make` gives a code of the base's kind from its members."""

    is_echelon = True
    is_exact_if_small = True

    def __init__(self, base: Family, make: Callable[..., Family], steps: list[Step]) -> None:
        self.base = base
        self.make = make
        self.steps = steps
        distance = None if base.length is None else base.designed_distance()
        is_rank_known = base.has_known_dimension and distance is not None
        dimension = min(base.dimension, base.expected_length)
        known = (base.length is not None, is_rank_known)
        self._outlines = [_Outline(base.field, base.expected_length, dimension, distance, *known)]
        self._within_kind = 0  # steps that lead to the root
        for taken, step in enumerate(steps):
            self._add_outline(taken, step)
        last = self._outlines[-1]
        super().__init__(last.field, base.limits)
        self.strategies = base.strategies
        self.canonical = base.canonical | {"field": base.field, "derive": [step.canonical() for step in steps]}
        self.length = last.length if last.is_length_known else None
        self.expected_length = last.length
        self.dimension = last.dimension
        self.has_known_dimension = last.is_rank_known

    def _add_outline(self, taken: int, step: Step) -> None:
        before = self._outlines[-1]
        after = before.after(step)
        # A small result is needed as a code, for its true distance.
        if taken == self._within_kind and step.name in self.base.closed_under and not (taken and before.is_small):
            self._within_kind += 1
            if step.name == "dual" and not taken:
                after = replace(after, distance=self.base.dual_distance())
            after = replace(after, dimension=self._dimension_within_kind(step, before, after), is_rank_known=True)
        self._outlines.append(after)

    @staticmethod
    def _dimension_within_kind(step: Step, before: _Outline, after: _Outline) -> int:
        """Only a Reed–Solomon code stays one under a step other than `dual`."""
        if step.name == "shorten" and len(step.positions) >= before.dimension:
            raise step.only_zero()
        return min(2 * before.dimension - 1, after.length) if step.name == "square" else after.dimension

    def designed_distance(self) -> int | None:
        """The job raises it where a code on the way is small."""
        return self._outlines[-1].distance

    def estimate(self, strategy: str) -> Estimate:
        estimate = self.base.estimate(strategy)
        has_matrix = False
        for t in range(self._within_kind, len(self.steps)):
            before, after = self._outlines[t : t + 2]
            step = self.steps[t]
            rows = len(step.positions)
            encodings = 2 * rows
            if has_matrix or _takes_matrix(step, before.field, before.dimension, before.length):
                rows = max(min(code.dimension, code.length - code.dimension) for code in (before, after))
                encodings = 0 if has_matrix else rows if "dual" in self.base.closed_under else before.dimension
                has_matrix = True
            matrix = echelon_estimate(after.field, rows, before.length if has_matrix else rows)
            estimate = estimate.plus(matrix.seconds + encodings * estimate.encode_seconds, matrix.bytes)
        return estimate

    def sequence_cost(self, strategy: str, sequence: Sequence[int]) -> tuple[float, float]:
        return self.base.sequence_cost(strategy, sequence)

    def interpolation_cost(self, y_degree: int) -> tuple[float, float]:
        raise InputError("interpolation_y_degree and derive are both given, but a derived code has no points")

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        if not self.has_known_dimension and self.estimate("auto").seconds < QUICK_SECONDS:
            self._derive(Preparation(), ignore_progress, finds_distances=False)  # to refuse the zero code at once
        return 0.0, 0.0

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        return self._derive(preparation, progress, finds_distances=True)

    def load(self, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        root = self.base if state["members"] is None else self.make(**state["members"])
        code = self._load_root(root, state, limits, encode_seconds)
        for step, stage in zip(self.steps[-len(state["stages"]) :], state["stages"], strict=False):
            code = _load_stage(code, step, stage)
        return code

    def _derive(self, preparation: Preparation, progress: Progress, finds_distances: bool) -> State:
        later = self.steps[self._within_kind :]
        planning, *stepping = in_phases(progress, 1, *[1] * len(later))
        root, members = self._root()
        sequence = preparation.reshaping_sequence if root is self.base else None
        # Where the true distance is told, the root may keep a greater one than its steps promise, such as a square's.
        distance = self._outlines[self._within_kind].distance
        if preparation.exact_distance and root is not self.base:
            distance = root.designed_distance()
        state: State = {
            "members": members,
            "root": root.precompute(Preparation(preparation.strategy, sequence), planning),
            "distance": distance,
            "stages": [],
        }
        if not later:
            return state
        code = self._load_root(root, state, self.limits, root.estimate(preparation.strategy).encode_seconds)
        code.verify()
        for t, (step, part) in enumerate(zip(later, stepping, strict=True)):
            stage: State = {}
            is_exact = t > 0 or root is not self.base or root.is_exact_if_small
            if finds_distances and is_exact and is_small(code.field, code.dimension, code.length):
                with precomputation_budget(self.limits, 1, ignore_progress) as budget:
                    code.true_distance = find_true_distance(code, budget)
                stage["parent_distance"] = code.true_distance.state()
            stage |= self._take(code, None if t else root, step, part)
            code = _load_stage(code, step, stage)
            state["stages"].append(stage)
            part(1.0)
        return state

    def _root(self) -> tuple[Family, dict[str, Any] | None]:
        """Its members too, unless it is the base."""
        root = self.base
        members = None
        for step in self.steps[: self._within_kind]:
            members = root.members_after(step.name, step.positions)
            root = self.make(**members)
        return root, members

    def _load_root(self, root: Family, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        code = root.load(state["root"], limits, encode_seconds)
        if root is not self.base:
            code.distance = state["distance"]
        return MatrixCode(code.form, None, limits) if isinstance(code, GeneratorCode) else code

    def _take(self, code: LinearCode, family: Family | None, step: Step, progress: Progress) -> State:
        """What is stored of one step. `family` is the code's, if it is the root."""
        step.length_after(code.length)
        has_structure = code.information_set is not None and not isinstance(code, MatrixCode)
        if has_structure and not _takes_matrix(step, code.field, code.dimension, code.length):
            patch = find_patch(code, step, progress)
            if not len(patch["information"]):
                raise step.only_zero()
            return {"patch": patch}
        form = self._form_of(code, family, f"{step.place}, {step.name},")
        self._admit(step, form)
        if not (form := step.form_after(form)).rank:
            raise step.only_zero()
        return {"form": form.state()}

    def _form_of(self, code: LinearCode, family: Family | None, purpose: str) -> StandardForm:
        if isinstance(code, MatrixCode):
            return code.form
        redundancy = code.length - code.dimension
        if family and "dual" in family.closed_under and 0 < redundancy < code.dimension:
            code.check_matrix_size(redundancy, f"matrix that {purpose} takes")
            dual = self.make(**family.members_after("dual", np.zeros(0, np.int64)))
            checks = dual.load(dual.precompute(Preparation(), ignore_progress), self.limits, code.encode_seconds)
            return StandardForm.from_parity_check(code.field, checks.matrix_of(checks.encode, redundancy))
        return code.standard_form(purpose)

    def _admit(self, step: Step, form: StandardForm) -> None:
        """The registration could only expect the ranks."""
        field = step.field_after(form.field)
        rows = min(form.rank, form.redundancy) * (form.field.degree // field.degree)
        if step.name == "square":
            rows = form.rank * (form.rank + 1) // 2
        cost = echelon_estimate(field, min(rows, form.length), form.length)
        what = f"{step.place}, {step.name}, takes an estimated {{}}"
        self.limits.check("max_precompute_bytes", cost.bytes, f"{what} bytes of memory")
        self.limits.check("max_precompute_seconds", cost.seconds, f"{what} seconds")


def _takes_matrix(step: Step, field: Field, rank: int, length: int) -> bool:
    """Whether the result gets a matrix of its own, even if its parent has none."""
    most = _TABULATED_BITS if field.order == 2 else _TABULATED_ENTRIES
    is_small_matrix = rank * (length - rank) <= most and rank * length <= 16 * most
    return is_small_matrix or not (step.removes_positions or step.name == "extend")


def _load_stage(parent: LinearCode, step: Step, stage: State) -> LinearCode:
    if "parent_distance" in stage:
        parent.true_distance = TrueDistance.from_state(parent.field, stage["parent_distance"])
    if "patch" in stage:
        return PatchedCode(parent, step, stage["patch"])
    return DerivedMatrixCode(parent, step, StandardForm.from_state(step.field_after(parent.field), stage["form"]))
