"""Compute f(A) rem M for many f and one pair (M, A), and pay for the precomputation once.

python examples/compose_many.py [DEGREE]
"""

import sys
import tempfile
import time
from pathlib import Path

import flint
import numpy as np

from planecode import Encoder

P = 2**31 - 1
COUNT = 20


def main(n: int) -> None:
    rng = np.random.default_rng()
    M, A = [*rng.integers(P, size=n).tolist(), 1], rng.integers(P, size=n).tolist()
    fs = rng.integers(P, size=(COUNT, n))

    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "composition.planecode")
        start = time.perf_counter()
        # f(A) is the bivariate f(x, A) for an f that has only powers of y.
        Encoder("modular", field=P, M=M, A=A, x_degree=0, y_degree=n - 1).save(path)
        print(f"precomputed for deg M = {n:,} in {time.perf_counter() - start:.2f} s")
        composer = Encoder.load(path)  # as a later run would

    start = time.perf_counter()
    results = [composer.encode(f) for f in fs]
    print(f"Planecode:    {(time.perf_counter() - start) / COUNT * 1000:.1f} ms for each of {COUNT} compositions")

    f, inner, modulus = (flint.nmod_poly(coefficients, P) for coefficients in (fs[0].tolist(), A, M))
    start = time.perf_counter()
    expected = f.compose_mod(inner, modulus)
    print(f"python-flint: {(time.perf_counter() - start) * 1000:.1f} ms for one, with no precomputation")

    if flint.nmod_poly(results[0].tolist(), P) != expected:
        sys.exit("the results differ")
    print("the results agree")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4096)
