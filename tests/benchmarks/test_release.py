"""The process that times an encoder. This tree stands in for the release, so that nothing is installed."""

import sys

import numpy as np
import pytest

from benchmarks.peers import release

BODY = {"kind": "points", "field": 257, "points": np.array([[1, 2], [3, 4], [5, 6]]), "x_degree": 1, "y_degree": 0}


@pytest.fixture(autouse=True)
def this_tree(monkeypatch):
    monkeypatch.setattr(release, "release_python", lambda: sys.executable)


def test_arrays_and_bytes_are_timed_and_their_results_compared():
    with release.against_release(BODY, release_body=BODY | {"points": [[1, 2], [3, 4], [7, 6]]}) as rivals:
        assert min(rivals.race("encode", np.array([[9, 0]]), 0.01)[:2]) > 0
        assert min(rivals.race("encode_bytes", bytes([9, 0, 0, 0]), 0.01)[:2]) > 0
        for method, message in [("encode", np.array([0, 1])), ("encode_bytes", bytes([0, 0, 1, 0]))]:
            with pytest.raises(ArithmeticError, match="outputs differ"):
                rivals.race(method, message, 0.01)
