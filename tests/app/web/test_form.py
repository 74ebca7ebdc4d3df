"""The form that registers a code: one reader with the commands, and nothing typed is lost."""

import gzip
import json
import shlex
from pathlib import Path

import pytest

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.app.cli.program import run

INPUTS = Path(__file__).parents[4] / "shared" / "inputs"
DEGREES = {"x_degree": 1, "y_degree": 0}
# The kind, its members as they are typed, and the values of those that are not typed as they are meant.
PASTES = [
    ("product", {"field": 101, "xs": "x coordinate,\n4,\n9,\n,\n,", "ys": "0", **DEGREES}, {"xs": [4, 9], "ys": [0]}),
    (
        "modular",
        {"field": 101, "M": "4  1 1 0 1", "A": "1 0 -1", **DEGREES},
        {"M": [1, 1, 0, 1], "A": [1, 0, 100]},
    ),
    ("modular", {"field": 7, "M": "1\n0\n0\n0\n-1", "A": "x^2", **DEGREES}, {"M": [1, 0, 0, 0, 6]}),
    (
        "linear",
        {"field": 2, "generator_matrix": "10110\n01011"},
        {"generator_matrix": [[1, 0, 1, 1, 0], [0, 1, 0, 1, 1]]},
    ),
    (
        "goppa",
        {"field": 2, "extension": "2^4", "goppa_polynomial": "8, 1, 1", "xs": "2..15"},
        {"goppa_polynomial": [8, 1, 1], "xs": list(range(2, 16))},
    ),
    (
        "reed-muller",
        {"field": 3, "degree": 1, "variables": 3, "points": "0 0 1\n1 2 0"},
        {"points": [[0, 0, 1], [1, 2, 0]]},
    ),
    (
        "reed-solomon",
        {"field": 8, "modulus": "t^3 + t^2 + 1", "length": 7, "dimension": 3, "basis": "4 2 1"},
        {"basis": [4, 2, 1]},
    ),
]


def test_a_paste_is_read_as_the_commands_read_it(visitor):
    visitor.opens()
    for kind, typed, meant in PASTES:
        visitor.fills_in(kind, **{name: str(text) for name, text in typed.items()})
        assert visitor.registers() == resolve({"kind": kind, **typed, **meant}).id
        if typed.get("M") == "4  1 1 0 1":
            visitor.sees(".notes", "M: ")
        visitor.presses("Register a code", "a")


def shared_registrations():
    """Each distinct line among the shared inputs, and the files that it reads."""
    cases = [case for name in ("cases", "runs") for case in json.loads((INPUTS / f"{name}.json").read_text())]
    for line, texts in {case["register"]: case.get("files", {}) for case in cases}.items():
        files = {name: text.encode() for name, text in texts.items() if name in line}
        yield line, {name: gzip.compress(data) if name.endswith(".gz") else data for name, data in files.items()}


@pytest.mark.skipif(not INPUTS.exists(), reason="the inputs are not beside this checkout")
@pytest.mark.usefixtures("in_one_browser")
def test_the_shared_inputs_give_the_command_s_ids(visitor, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    visitor.opens()
    for line, files in shared_registrations():
        kind, *words = shlex.split(line.replace("--systematic", "--systematic true"))
        texts = {flag.lstrip("-").replace("-", "_"): text for flag, text in zip(words[::2], words[1::2], strict=True)}
        visitor.fills_in(kind.lower(), **texts)
        for member, name in texts.items():
            if name in files:
                Path(name).write_bytes(files[name])
                visitor.drops(f"#member-{member}", files[name])
                visitor.sees("#snippet", f'"{member}":[[')
        with pytest.raises(SystemExit):
            run(["register", *shlex.split(line), "--url", visitor.url])
        assert visitor.registers() == capfd.readouterr().out.strip(), line
        visitor.presses("Register a code", "a")


def test_a_fault_is_shown_at_its_box_row_and_column_until_it_is_mended(visitor):
    visitor.opens()
    visitor.fills("#kind", "points")
    visitor.sees(".hint", "The form holds an example")
    visitor.drops("#member-points", gzip.compress("x;y\r\n1;2\r\n3;<img src=x>\r\n".encode("utf-16")))
    visitor.sees("#snippet", "<img")
    visitor.presses("Register")
    assert "row 3, column 2" in visitor.sees("#error-points", "<img src=x>") and not visitor.counts("main img")
    assert visitor.finds("document.activeElement.selectionStart") == len("x;y\n1;2\n")
    assert "holds an example" not in visitor.sees("form")
    visitor.fills("#member-points", "1 2\n3 400")
    assert not visitor.counts(".error")
    visitor.presses("Register")
    assert "points[" not in visitor.sees("#error-points", "row 2, column 2")
    visitor.fills("#member-field", "6")
    visitor.presses("Register")
    visitor.sees("#error-field", "6")
    visitor.fills_in("hermitian", field="16", modulus="t^4 + 1", dimension="3")
    visitor.presses("Register")
    visitor.sees("#error-modulus", "reducible")
    visitor.fills_in("golay", derive="extend, puncture(99)")
    visitor.presses("Register")
    visitor.sees("#error-derive", "the 2nd step of derive, puncture, has position 99")
    visitor.fills_in("reed-solomon", field="4099", dimension="1", xs="1,000\n2,500")
    visitor.presses("Register")
    visitor.sees("#error-xs", "row 1")
    visitor.fills("#member-xs", "1 2 1")
    visitor.presses("Register")
    assert "xs[" not in visitor.sees("#error-xs", "the 3rd entry of xs")
    visitor.fills("#member-xs", "de ad")
    visitor.presses("Register")
    visitor.sees("#error-xs", "tick the option hex")
    visitor.presses("More options", "summary")
    visitor.presses("", "#member-hex")
    visitor.sees("#snippet", '"xs":[222,173]')


def test_a_file_from_windows_is_read_and_a_workbook_is_refused(visitor):
    visitor.opens()
    visitor.fills("#kind", "points")
    visitor.drops("#member-points", "Données\r\nx;y\r\n41;42\r\n".encode("cp1252"))
    visitor.sees("#snippet", "[[41,42]]")
    visitor.drops("#member-points", b"PK\3\4\x14\0")
    visitor.sees("#error-points", "save it as CSV")
    assert visitor.value_of("#member-points").startswith("Données")


def test_the_example_sets_no_option_out_of_sight(visitor):
    visitor.opens()
    visitor.fills("#kind", "points")
    visitor.fills("#member-points", "\n".join(f"{x} {y}" for x in range(4) for y in range(4)))
    visitor.registers()
    visitor.sees("h1", "points [16, 4]")


def test_what_was_typed_outlives_a_failed_job_and_a_reload(visitor):
    visitor.opens()
    line = "\n".join(f"{t} {t}" for t in range(1000))  # too many for the rank to be found at registration
    visitor.fills_in("points", field="2^31 - 1", points=line, x_degree="29", y_degree="29", systematic="on")
    visitor.presses("Register")
    visitor.sees(".error", "Failed")
    visitor.finds("history.back()")
    assert visitor.value_of("#member-points") == line
    visitor.opens()
    assert visitor.value_of("#member-field") == "2^31 - 1"
    visitor.presses("Back to the example")
    visitor.sees("#snippet", '"field":"257"')


def test_a_standard_with_steps_a_name_and_its_weights(visitor, client):
    visitor.opens()
    visitor.fills_in("golay", name="page-golay", ttl="3600", exact_distance="on")
    assert not visitor.counts("#member-field, #member-systematic")
    visitor.presses("extend")
    assert visitor.registers() == client.get("/v1/encoders/page-golay").json()["id"]
    visitor.sees("dd", "extend"), visitor.sees("dd", "unless used, it expires")
    visitor.sees("#true-distance", "is 8, the weight of 759 codewords")
    visitor.sees("#weights g", "weight 12: 2,576 codewords")
    assert visitor.counts("#weights g rect") == 5


def test_a_member_names_each_group_that_may_stand_for_it(visitor):
    visitor.opens()
    visitor.fills("#kind", "linear")
    visitor.sees("label", "generator_matrix (or parity_check_matrix, or generator_polynomial and length)")


def test_every_example_registers_and_fits_a_phone(visitor, tab):
    tab.resize(360, 700)
    visitor.opens()
    visitor.sees("h1", "error-correcting")
    assert visitor.finds("[...document.querySelector('#kind').options].map(o => o.text)") == [*KINDS, *STANDARDS]
    # The standards share one form, so one of each shape will do.
    for name in [*KINDS, "qr", "ccsds"]:
        visitor.fills("#kind", name)
        assert visitor.finds("document.documentElement.scrollWidth") <= 360
        example = (KINDS | STANDARDS)[name].example.items()
        usual = {member: value for member, value in example if member not in ("strategy", "interpolation_y_degree")}
        assert visitor.registers() == resolve({"kind": name, **usual}).id
        visitor.presses("Encode")
        visitor.presses("Decode")
        visitor.sees("#verdict", "The message is back")
        visitor.sees("main:not(:has(section > h2 + .hint:last-child))")  # nothing is still loading
        assert not visitor.counts(".error") and visitor.finds("document.documentElement.scrollWidth") <= 360
        visitor.presses("Register a code", "a")
