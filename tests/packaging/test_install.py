"""A wheel, and an install from a git URL, each give a `planecode` that works away from the checkout."""

import shutil
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import httpx
import pytest

from tests.docs.following import check_commands
from tests.processes import Service

ROOT = Path(__file__).parents[2]
FOLDERS = ("planecode", "algorithms", "app", "storage")
# Dependencies and the build backend are those of the running environment, so nothing is downloaded.
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def output_of(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The sources as they are now, committed or not."""
    copy = tmp_path_factory.mktemp("repository")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for arguments in (["init"], ["add", "."], ["commit", "--no-verify", "--message", "Sources"]):
        output_of(*git, *arguments, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    directory = tmp_path_factory.mktemp("wheel")
    output_of(sys.executable, "-m", "pip", "wheel", *OFFLINE, repository, cwd=directory)
    (built,) = directory.glob("planecode-*-py3-none-any.whl")
    return built


def test_the_wheel_holds_every_module_under_one_package(wheel):
    sources = {path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}
    sources |= {path.relative_to(ROOT) for path in (ROOT / "app/web").iterdir() if path.is_file()}
    expected = {"planecode/" + path.as_posix().removeprefix("planecode/") for path in sources} | {"planecode/py.typed"}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_planecode_serves_and_encodes(origin, wheel, repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    # A folder that a .pth file names brings its packages, but not the editable install, which is a .pth itself.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    python, planecode = home / "bin/python", home / "bin/planecode"
    source = wheel if origin == "wheel" else f"git+{repository.as_uri()}"
    output_of(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", "--no-compile", source, cwd=tmp_path)
    where = output_of(python, "-c", "import planecode.algorithms as part; print(part.__file__)", cwd=tmp_path)
    assert Path(where).is_relative_to(packages)

    service = Service(tmp_path / "service")
    service.command = [planecode, "serve"]
    with service:
        code = "register reed-muller --field 3 --degree 1 --strategy reshape"
        id = output_of(planecode, *code.split(), "--url", service.url, cwd=tmp_path).strip()
        assert output_of(planecode, "encode", id, "1,1,0", "--url", service.url, cwd=tmp_path) == "1,2,0,1,2,0,1,2,0\n"
        assert httpx.get(f"{service.url}/page/main.js", trust_env=False).text == (ROOT / "app/web/main.js").read_text()
        if origin == "wheel" and shutil.which("curl"):
            for page in ("README.md", "docs/tutorial.md"):
                check_commands(page, home / "bin", service.url, tmp_path)
