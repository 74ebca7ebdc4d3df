import tarfile

import pytest

from planecode.app.cli.program import run
from tests.processes import Service
from tests.release.releases import RELEASES


@pytest.fixture(scope="session", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def upgraded_service(release, tmp_path_factory):
    """Today's `planecode serve`, on the data directory that the release left."""
    directory = tmp_path_factory.mktemp("upgraded")
    with tarfile.open(release / "data-directory.tar.xz") as tar:
        for entry in tar:
            path = directory / "data" / entry.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(tar.extractfile(entry).read())
    with Service(directory) as service:
        yield service


@pytest.fixture
def exit_code(tmp_path, monkeypatch):
    """Runs a command in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            run([str(argument) for argument in arguments])
        return ended.value.code

    return call
