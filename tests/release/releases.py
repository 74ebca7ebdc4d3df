"""The fixtures of every release, which `make_fixtures.py` wrote."""

import json
from pathlib import Path

RELEASES = sorted(Path(__file__).with_name("fixtures").iterdir())


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())
