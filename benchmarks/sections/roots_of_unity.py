"""Systematic products on roots of unity, against the first release."""

from collections.abc import Iterator

from benchmarks.peers.job import NotInstalled
from benchmarks.peers.release import RELEASE, against_release
from benchmarks.report import Row, skipped_row, speed_row
from benchmarks.workloads import BABY_BEAR, BLS12_381, Workload, field_name
from planecode.algorithms.notation.symbols import to_bytes

_REGISTRATION_SECONDS = 2


def _rows(p: int, side: int, method: str, bit_reversed: bool, target: float | None, budget: float) -> Iterator[Row]:
    name = f"{side}² to {2 * side}², {field_name(p)}, {'bit-reversed' if bit_reversed else 'natural'} order"
    axis = {"roots_of_unity": 2 * side, "bit_reversed": bit_reversed}
    degrees = {"x_degree": side - 1, "y_degree": side - 1}
    workload = Workload(name, {"kind": "product", "field": p, "xs": axis, "ys": axis, **degrees, "systematic": True})
    registration, message = workload.registration(), workload.messages(1)
    listed = workload.body | {member: registration.body()[member] for member in ("xs", "ys")}
    argument = to_bytes(registration.field, message) if method == "encode_bytes" else message
    workload.code()  # so that no compiling counts as registration
    try:
        with against_release(workload.body, release_body=listed) as rivals:
            theirs, ours, setting = rivals.race(method, argument, budget)
            yield speed_row(f"{name}: `{method}`", ours, setting, theirs, target)
            theirs, ours = rivals.theirs.registration_seconds, rivals.ours.registration_seconds
            within = round(theirs / _REGISTRATION_SECONDS, 2) if target else None
            yield speed_row(f"{name}: registration", ours, setting, theirs, within)
    except NotInstalled as install:
        yield skipped_row(name, f"release {RELEASE}", install, target)


def roots_of_unity(small: bool) -> Iterator[Row]:
    shrink, budget = (16, 0.1) if small else (1, 3.0)
    for p, side, method, target in ((BABY_BEAR, 1024, "encode", 15), (BLS12_381, 256, "encode_bytes", 8)):
        yield from _rows(p, side // shrink, method, True, target, budget)
        yield from _rows(p, side // shrink, method, False, None, budget)
