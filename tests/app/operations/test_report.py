"""Both ways to write a report, against the standard library's JSON."""

import json

import numpy as np
import pytest

from planecode.app.operations.report import report_lines


@pytest.mark.parametrize("has_kernels", [False, True])
@pytest.mark.parametrize("width", [1, 9, 63, 64, 65, 1001, 10_001])
def test_lines(width, has_kernels):
    rng = np.random.default_rng(width)
    count = 600 if width < 100 else 20
    ok = rng.random(count) < 0.9
    errors = (rng.random((count, width)) < rng.choice([0, 0.1, 1, 1], (count, 1))) & ok[:, None]
    for first in 0, 990, 10**12 - 5:
        numbers = first + np.arange(count)
        expected = [
            {"word": int(number), "error_positions": np.flatnonzero(row).tolist() if is_ok else None}
            for number, is_ok, row in zip(numbers, ok, errors, strict=True)
            if row.any() or not is_ok
        ]
        text = report_lines(numbers, ok, np.packbits(errors, axis=1), int(errors.sum()), has_kernels)
        assert text.decode() == "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in expected)
