"""No container engine is needed: the files are linted, and what they would start is started as local processes."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest
import yaml

from planecode import Client, ServiceError
from tests.processes import Process, free_port

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
COMPOSE = (ROOT / "docker-compose.yml").read_text()
SECRETS = {"PLANECODE_API_KEY": "key4tests", "REDIS_PASSWORD": "password4tests"}


def succeeds(command, variables):
    return subprocess.run(command, env=variables, capture_output=True).returncode == 0


def compose_with(**variables):
    """The file after Compose has filled in ${NAME:-default} and ${NAME:?error}."""

    def value(found):
        name, sign, default = found.groups()
        return variables[name] if sign == "?" else variables.get(name, default)

    return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, COMPOSE)


def instruction(name):
    return re.findall(rf"^{name} (.*)", DOCKERFILE, re.MULTILINE)[-1]


IMAGE_VARIABLES = dict(item.split("=") for item in shlex.split(instruction("ENV")) if item.startswith("PLANECODE_"))


@pytest.mark.parametrize(
    "linter", ["hadolint Dockerfile", "check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml"]
)
def test_the_linters_agree(linter):
    name, *arguments = linter.split()
    done = subprocess.run([BIN / name, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_only_the_api_is_published_and_redis_keeps_its_data():
    services = yaml.safe_load(COMPOSE)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert services["redis"]["volumes"] == ["redis:/data"] and "--dir /data --appendonly yes" in shlex.join(
        services["redis"]["command"]
    )


def test_compose_can_be_put_behind_a_proxy():
    default = yaml.safe_load(compose_with(**SECRETS))["services"]["api"]
    assert default["ports"] == ["8000:8000"] and "every interface" in COMPOSE.lower()
    chosen = compose_with(**SECRETS, PUBLISH_ON="127.0.0.1:8000", FORWARDED_ALLOW_IPS="172.18.0.1")
    api = yaml.safe_load(chosen)["services"]["api"]
    assert api["ports"] == ["127.0.0.1:8000:8000"] and api["environment"]["FORWARDED_ALLOW_IPS"] == "172.18.0.1"


def test_the_image_is_not_root_and_owns_the_folders_that_it_writes():
    assert f"useradd --uid {instruction('USER')} " in DOCKERFILE and instruction("USER") != "0"
    owned = instruction("RUN").partition("--owner planecode")[2].split()
    assert IMAGE_VARIABLES["PLANECODE_KERNEL_CACHE"] in owned and IMAGE_VARIABLES["PLANECODE_DATA_DIR"] in owned


@pytest.mark.skipif(not all(map(shutil.which, ["redis-server", "redis-cli"])), reason="needs Redis")
def test_the_commands_and_variables_of_compose_run_a_service(tmp_path):
    api_port, redis_port = free_port(), free_port()
    text = (
        compose_with(**SECRETS)
        .replace("@redis:", "@127.0.0.1:")
        .replace("6379", str(redis_port))
        .replace("/data", str(tmp_path))
    )
    services = yaml.safe_load(text)["services"]
    services["redis"]["command"] += ["--bind", "127.0.0.1"]
    # What stands for the container's own network and folders. The kernel cache stays the tests' own.
    image = IMAGE_VARIABLES | {"PLANECODE_HOST": "127.0.0.1", "PLANECODE_PORT": str(api_port)}
    image["PLANECODE_DATA_DIR"] = str(tmp_path / "unused")
    del image["PLANECODE_KERNEL_CACHE"]
    image_check = json.loads(instruction("HEALTHCHECK").partition("CMD")[2])
    checks = {"redis": ["sh", "-c", services["redis"]["healthcheck"]["test"][1]], "api": image_check}
    checks["redis"][2] = checks["redis"][2].replace("redis-cli", f"redis-cli -p {redis_port}")

    with ExitStack() as running:
        processes = {}
        for name in ("redis", "api", "worker"):
            process = processes[name] = Process(services[name]["command"], tmp_path / name)
            process.environment |= image | {key: value or "" for key, value in services[name]["environment"].items()}
            process.environment["PATH"] = f"{BIN}:{process.environment['PATH']}"
            process.is_ready = partial(succeeds, checks.get(name, ["true"]), process.environment)
            running.enter_context(process)
        url = f"http://127.0.0.1:{api_port}"
        with pytest.raises(ServiceError) as refusal:
            Client(url, api_key="wrong").submit("reed-muller", field=3, degree=1)
        assert refusal.value.status == 401
        client = Client(url, api_key=SECRETS["PLANECODE_API_KEY"])
        code = client.encoder(client.submit("reed-muller", field=3, degree=1)["id"], timeout=600)
        assert code.encode([1, 1, 0]).tolist() == [1, 2, 0] * 3
        assert list(tmp_path.glob("appendonly*"))
        assert not any(secret in process.log() for secret in SECRETS.values() for process in processes.values())
