import re
from pathlib import Path

from planecode.app.runtime.settings import Settings

UNITS = {"": 1, "MiB": 2**20, "GiB": 2**30}


def test_the_manual_has_every_setting_with_its_default():
    manual = (Path(__file__).parents[3] / "docs" / "operations.md").read_text()
    documented = dict(re.findall(r"^\| `([A-Z_]+)` \|([^|]*)\|", manual, re.MULTILINE))
    assert set(documented) == {name.upper() for name in Settings.model_fields} | {"KERNEL_CACHE"}
    for name, field in Settings.model_fields.items():
        if type(field.default) is int:
            number, _, unit = documented[name.upper()].strip().replace(",", "").partition(" ")
            base, _, exponent = number.partition("^")
            assert int(base) ** int(exponent or 1) * UNITS[unit] == field.default, name
