"""A page, followed as it is written. A `text` block is the output of the block before it."""

import doctest
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SET_UP = ("make ", ". .venv/bin/activate")  # the service and the path of the tests stand in for these
BETWEEN = "-- next block --"


def blocks(page, language):
    found = BLOCK.findall((ROOT / page).read_text())
    return [(code, output) for kind, code, output in found if kind == language and not code.startswith(SET_UP)]


def follow(command, programs, url, folder):
    variables = os.environ | {"PATH": f"{programs}:{os.environ['PATH']}", "PLANECODE_URL": url, "no_proxy": "127.0.0.1"}
    command = [part.replace("http://127.0.0.1:8000", url) for part in command]
    done = subprocess.run(command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout.decode()
    return done.stdout.decode()


def check_commands(page, programs, url, folder):
    steps = blocks(page, "sh")
    assert steps
    script = f"echo '{BETWEEN}'\n".join(code for code, _ in steps)
    outputs = follow(["bash", "-e", "-o", "pipefail", "-c", script], programs, url, folder)
    for (code, shown), output in zip(steps, outputs.split(BETWEEN), strict=True):
        agrees = doctest.OutputChecker().check_output(shown.strip(), output.strip(), doctest.ELLIPSIS)
        assert agrees or not shown, f"{code}\n{output}"
