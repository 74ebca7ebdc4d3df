"""schemathesis: no input gives a 500, or an answer that /openapi.json does not describe."""

import os
import subprocess
import sys

from planecode.app.api.openapi import REGISTRATIONS
from tests.app.support import connect, log_lines, register
from tests.processes import Service

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("FUZZ_EXAMPLES", "20")
LAUNCHER = """import schemathesis.cli
schemathesis.serializer("application/x-ndjson")(lambda _, text: str(text).encode(errors="replace"))
schemathesis.cli.schemathesis()"""


def test_schemathesis_finds_nothing(tmp_path):
    with Service(tmp_path, max_points=2000, max_monomials=2000, max_field_bits=128) as service:
        with connect(service.url) as client:
            encoder_id = register(client, REGISTRATIONS["points"][1]).rpartition("/")[2]
        # Most requests should reach a ready encoder, so only DELETE makes up its ids.
        (tmp_path / "schemathesis.toml").write_text(
            f'[[operations]]\nexclude-method = "DELETE"\nparameters = {{ encoder_id = "{encoder_id}" }}\n'
            '[[operations]]\ninclude-method = "DELETE"\nphases = { examples = { enabled = false } }\n'
        )
        options = f"--checks {CHECKS} --phases examples,fuzzing --seed 1 --max-examples {EXAMPLES} --no-color"
        command = [sys.executable, "-c", LAUNCHER, "run"]
        run = subprocess.run(
            [*command, f"{service.url}/openapi.json", *options.split(), "--suppress-health-check", "all"],
            cwd=tmp_path,
            env=os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stdout + run.stderr
        assert {line["status"] for line in log_lines(service, "request")} >= {200, 404, 422}
        assert not [line for line in log_lines(service) if "traceback" in line]
