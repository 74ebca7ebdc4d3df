"""NTL's CompMod, with the kind and size of prepared argument that prove fastest."""

import ctypes
from functools import cache, partial
from math import inf, isqrt

import numpy as np

from benchmarks.peers.drivers import compiled_driver
from benchmarks.peers.job import Job
from benchmarks.timing import best_seconds
from planecode.algorithms.fields.base import Array
from planecode.algorithms.strategies.composition import Composition

_ARGUMENTS = ("zz_pXArgument", "zz_pXNewArgument")
_ALWAYS_TRIED = 16  # times √n baby steps, so that one noisy time cannot end the search early
_WORTH_DOUBLING = 0.97  # past that, it ends once twice the steps save less than 3%


@cache
def _driver() -> ctypes.CDLL:
    driver = compiled_driver("ntl", "NTL/version.h")
    number, array = ctypes.c_long, np.ctypeslib.ndpointer(np.uint64, flags="C")
    driver.ntl_version.restype = ctypes.c_char_p
    driver.set_problem.argtypes = number, number, array, array, number, array
    driver.set_baby_steps.argtypes = driver.compose.argtypes = (number,)
    driver.read_result.argtypes = (array,)
    return driver


def ntl_compmod(problem: Composition, f: Array) -> Job:
    """f has one column, and p is below 2^60. The job holds until the next call."""
    driver, n = _driver(), problem.length
    driver.set_problem(problem.field.order, n, problem.M, problem.A, len(f), f[:, 0].copy())
    best, steps = (inf, 0, 0), isqrt(len(f))
    while steps <= len(f):
        driver.set_baby_steps(steps)
        previous = best[0]
        best = min(best, *((best_seconds(partial(driver.compose, kind), 0.05), steps, kind) for kind in (0, 1)))
        if steps >= _ALWAYS_TRIED * isqrt(len(f)) and best[0] > _WORTH_DOUBLING * previous:
            break
        steps *= 2
    _, steps, kind = best
    driver.set_baby_steps(steps)

    def read(_: object) -> Array:
        result = np.empty(n, np.uint64)
        driver.read_result(result)
        return result

    setting = f"{driver.ntl_version().decode()}, `{_ARGUMENTS[kind]}` of {steps:,} steps"
    return Job(partial(driver.compose, kind), read, setting)
