import io
import sys
from typing import NamedTuple

import pytest

from planecode.app.cli.program import run


class Result(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def planecode(service_url, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANECODE_URL", service_url)

    def call(*arguments, stdin=b"", code=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as ended:
            run(list(arguments))
        result = Result(ended.value.code, *capfd.readouterr())
        assert result.code == code, result
        if code not in (0, 2):
            assert result.err.startswith("planecode: ") and result.err.count("\n") == 1
        return result

    return call
