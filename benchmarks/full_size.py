"""Register large encoders over HTTP, check each with python-flint, and report time and memory. Needs Linux."""

import argparse
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from benchmarks import workloads
from benchmarks.machine import describe_cpu, use_best_blas_kernel
from benchmarks.peers.flint_peers import compose_mod
from benchmarks.reference import as_rows, check_by_horner, require_equal
from benchmarks.report import duration, mebibytes, table_head, table_line, write_region
from benchmarks.servers import running_service
from benchmarks.timing import measure, timed
from benchmarks.workloads import BLS12_381, PRIME_31, Workload
from planecode import Client, RemoteEncoder
from planecode.algorithms.fields.base import Array
from tests.processes import Service

_COLUMNS = "encoder", "n", "k", "strategy", "register", "encode one", "worker's peak", "checked"
_MEMORY_ALLOWED = 4 << 30
_POLL_SECONDS = 0.02


def _horner(_: Workload, encoder: RemoteEncoder, message: Array, word: Array) -> str:
    rows = as_rows(encoder.monomials(), message)
    check_by_horner(encoder.description["field"], rows, encoder.points(), word, repr(encoder))
    return "Horner"


def _balanced(workload: Workload, encoder: RemoteEncoder, message: Array, word: Array) -> str:
    if not encoder.description["balanced"]:
        raise ArithmeticError(f"{workload.name} is not reported balanced")
    return f"{_horner(workload, encoder, message, word)}; balanced"


def _composition(workload: Workload, _: RemoteEncoder, message: Array, word: Array) -> str:
    job = compose_mod(workload.registration().family.problem, message[:, None])
    require_equal(word, job.read(job.run()), workload.name)
    return "`compose_mod`"


def _round_trip(workload: Workload, encoder: RemoteEncoder, message: Array, word: Array) -> str:
    values = np.random.default_rng(2).integers(encoder.order, size=encoder.n, dtype=np.uint64)
    rows = encoder.interpolate(values)
    x_degree = np.flatnonzero(rows.any(axis=0))[-1]
    if x_degree > workload.body["x_degree"]:
        raise ArithmeticError(f"the interpolant has x-degree {x_degree}, above {workload.body['x_degree']}")
    require_equal(values, encoder.evaluate(rows[:, : x_degree + 1]), "the interpolant's values")
    return f"{_horner(workload, encoder, message, word)}; an interpolant of x-degree {x_degree} round-trips"


def _term_by_term(workload: Workload, encoder: RemoteEncoder, message: Array, word: Array) -> str:
    """For a whole Reed–Muller code over a small prime field."""
    p, exponents = encoder.order, encoder.monomials()
    if workload.body.get("systematic"):
        require_equal(word[encoder.information_set()], message, f"the information set of {workload.name}")
        (message,) = workload.code(systematic=False).recover(word[None].astype(np.uint64))
    for position in np.random.default_rng(2).integers(encoder.n, size=64).tolist():
        terms = message.astype(np.int64)
        for i, column in enumerate(exponents.T):
            terms = terms * np.array([pow(position // p**i, e, p) for e in range(p)])[column] % p
        require_equal(word[position : position + 1], np.array([terms.sum() % p]), workload.name)
    return "term by term, at 64 points"


def _in_one_variable(workload: Workload, encoder: RemoteEncoder, message: Array, word: Array) -> str:
    """For a Reed–Solomon code whose multipliers are all 1."""
    if workload.body["systematic"]:
        require_equal(word[: encoder.k], message, f"the information set of {workload.name}")
        (message,) = workload.code(systematic=False).recover(word[None].astype(message.dtype))
    points = np.pad(encoder.points(), ((0, 0), (0, 1)))
    check_by_horner(encoder.description["field"], message[None], points, word, workload.name)
    return "Horner"


class Case(NamedTuple):
    workload: Workload
    check: Callable[[Workload, RemoteEncoder, Array, Array], str] = _horner


def _with(workload: Workload, name: str = "", **members: Any) -> Workload:
    return Workload(name or workload.name, workload.body | members)


def _cases() -> dict[str, Case]:
    elliptic = {"kind": "curve", "field": 2**61 - 1, "equation": "y^2 = x^3 + 3x + 7"}
    interpolating = _with(
        workloads.random_points(PRIME_31, 16384),
        "16,384 random points, 1,024 × 128, with interpolation, 31-bit p",
        x_degree=1023,
        interpolation_y_degree=127,
    )
    in_variables = {}
    for plain in workloads.reed_muller(2, 8, 20), workloads.reed_muller(31, 20, 4):
        name = f"reed-muller-{plain.body['field']}"
        in_variables[name] = Case(plain, _term_by_term)
        in_variables[f"{name}-systematic"] = Case(
            _with(plain, f"systematic {plain.name}", systematic=True), _term_by_term
        )
    for name, code in (
        ("cyclic", workloads.cyclic_reed_solomon(2**16, 32767)),
        ("roots", workloads.reed_solomon_on_roots(2**20)),
    ):
        in_variables[f"reed-solomon-{name}"] = Case(_with(code, systematic=False), _in_one_variable)
        in_variables[f"reed-solomon-{name}-systematic"] = Case(
            _with(code, f"systematic {code.name}", systematic=True), _in_one_variable
        )
    return {
        "points": Case(_with(workloads.random_points(PRIME_31, 65536), strategy="reshape"), _balanced),
        "modular": Case(_with(workloads.composition(PRIME_31, 16384, False), strategy="reshape"), _composition),
        "hermitian-1024": Case(workloads.hermitian(2**10)),
        "hermitian-4096": Case(workloads.hermitian(2**12)),
        "reed-muller-256": Case(workloads.reed_muller(256, 127)),
        "reed-muller-1021": Case(workloads.reed_muller(1021, 500)),
        **in_variables,
        "elliptic": Case(Workload("elliptic curve, GF(2^61 - 1)", elliptic | {"length": 16384, "dimension": 8192})),
        "product": Case(workloads.product(BLS12_381, 256)),
        "shear": Case(_with(workloads.fibred_points(2**31 - 1, 4096, 64, 32, 32), strategy="shear")),
        "interpolation": Case(interpolating, _round_trip),
    }


def _peaks(service: Service, before: set[psutil.Process]) -> Iterator[int]:
    """The kernel's high-water marks of resident memory, in new processes: the worker forks one for each job."""
    for process in set(service.family()) - before:
        with suppress(OSError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            yield from (int(kibibytes) << 10 for kibibytes in re.findall(r"VmHWM:\s*(\d+)", status))


def _register(service: Service, client: Client, workload: Workload) -> tuple[RemoteEncoder, float, int]:
    """The encoder, the seconds until it was ready, and the job's peak memory."""
    before, peak = set(service.family()), 0
    with ThreadPoolExecutor(1) as pool:
        registering = pool.submit(timed, lambda: client.register(**workload.body), time.perf_counter)
        while wait([registering], _POLL_SECONDS).not_done:
            peak = max([peak, *_peaks(service, before)])
    if peak > _MEMORY_ALLOWED:
        raise MemoryError(f"{workload.name} took {mebibytes(peak)}, past {mebibytes(_MEMORY_ALLOWED)}")
    return *registering.result(), peak


def _line(service: Service, client: Client, case: Case) -> str:
    encoder, registering, peak = _register(service, client, case.workload)
    (message,) = case.workload.messages(1)
    encoder.encode(message)  # loads the plan
    word, encoding = measure(partial(encoder.encode, message), 0.5, time.perf_counter)
    sizes = f"{encoder.n:,}", f"{encoder.k:,}", f"`{encoder.description['strategy']}`"
    costs = duration(registering), duration(encoding), mebibytes(peak) if peak else "too brief to see"
    return table_line([case.workload.name, *sizes, *costs, case.check(case.workload, encoder, message, word)])


def main() -> None:
    cases = _cases()
    parser = argparse.ArgumentParser(prog="python -m benchmarks.full_size", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(cases)}; default: all")
    parser.add_argument("--write", action="store_true", help="put the table of all cases into docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(cases):
        parser.error(f"there is no case {min(unknown)!r}: choose from {', '.join(cases)}")
    if arguments.write and arguments.cases:
        parser.error("--write takes all the cases")
    lines = [table_head(_COLUMNS)]
    print(lines[0], flush=True)
    use_best_blas_kernel()  # for the service, which inherits the environment
    with running_service(threads=1) as service, Client(service.url) as client:
        for name in arguments.cases or cases:
            lines.append(_line(service, client, cases[name]))
            print(lines[-1], flush=True)
    if arguments.write:
        write_region("full-size", "\n".join([*lines, "", f"On {describe_cpu()}."]))


if __name__ == "__main__":
    main()
