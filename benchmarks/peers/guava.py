"""GAP's package GUAVA. Only the call is timed, with the programs that it starts, and not GAP's own start."""

import json
import os
import shutil
import signal
import subprocess
from math import inf
from typing import Any

from benchmarks.peers.job import NotInstalled
from planecode.algorithms.fields.base import Array, Field

_START_SECONDS = 5
# Both programs take Conway's modulus, so the root t of ours is Z(q).
_PROGRAM = """
if LoadPackage("guava") = fail then QuitGap(3); fi;
element := n -> Sum([0..{degree} - 1], i -> (QuoInt(n, {p}^i) mod {p}) * Z({order})^i);;
code := GeneratorMatCode(List({rows}, row -> List(row, element)), GF({order}));;
clock := function() local t; t := Runtimes(); return t.user_time + t.user_time_children; end;;
started := clock();;
answer := {function}(code);;
Print("\\nanswer [", answer, ",", clock() - started, "]\\n");
QuitGap(0);
"""


def run_guava(function: str, field: Field, generator: Array, most_seconds: float) -> tuple[Any, float]:
    """What the function gives for a code, and its seconds. They are endless if it is stopped at about the limit."""
    if not shutil.which("gap"):
        raise NotInstalled("apt-get install gap-guava")
    names = {"p": field.characteristic, "degree": field.degree, "order": field.order, "function": function}
    program = _PROGRAM.format(rows=generator.tolist(), **names)
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["gap", "-q", "-A"], start_new_session=True, **pipes) as gap:
        try:
            output = gap.communicate(program, _START_SECONDS + most_seconds)[0]
        except subprocess.TimeoutExpired:
            return None, inf
        finally:
            if gap.poll() is None:
                os.killpg(gap.pid, signal.SIGKILL)
    if gap.returncode == 3:
        raise NotInstalled("apt-get install gap-guava")
    answer, milliseconds = json.loads(output.rpartition("answer")[2].replace("\\\n", ""))
    return answer, max(milliseconds, 1) / 1000
