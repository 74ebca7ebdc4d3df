"""POST /v1/read gives what the commands read."""

import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.app.cli.bodies import from_flags
from tests.app.readers.test_literals import BYTES, SOURCE_CODE
from tests.app.readers.test_readers import POINTS, SAME_POINTS

DEGREES = {"x_degree": 0, "y_degree": 1}


@pytest.fixture
def read(client):
    def call(text, subject, status=200, **options):
        answer = client.post("/v1/read", json={"text": text, "as": subject, **options})
        assert answer.status_code == status, answer.text
        return answer.json()

    return call


@pytest.mark.parametrize(
    ("kind", "field", "pastes"),
    [
        ("points", 53, {"points": "| y | x coordinate |\n|--|--|\n| 2 | 1 |\n| 5 | 8 |", **DEGREES}),
        ("points", 53, {"points": "0,1\n7,7\n,\n", "monomials": "j;i\n0;1\n0;0"}),
        ("points", 2**89 - 1, {"points": f'{{"x": {{"0": {2**70}, "1": 3}}, "y": {{"0": -1, "1": 5}}}}', **DEGREES}),
        ("curve", 7, {"equation": "y² = x³ + 2", "dimension": 2, "points": "[(0 : 1 : 0), (0 : 3 : 1), (3 : 1 : 1)]"}),
        ("curve", 7, {"equation": "5,0,0,6\n0\n1", "dimension": 2}),
        ("modular", 53, {"M": "3  2 0 1", "A": "Poly(u + 3, u, modulus=7)", **DEGREES}),
        ("modular", 53, {"M": "1 0 0 0 -1", "A": "x^(2^40)", **DEGREES}),
        ("product", 16, {"xs": "roots_of_unity(5,shift=a)", "ys": "Second axis\na+1\na^2\n", **DEGREES}),
        ("reed-solomon", 53, {"xs": "3..6", "multipliers": "int v[] = {1, 2,\n3, 4};", "dimension": 2}),
        ("reed-muller", 3, {"variables": 3, "degree": 1, "points": "z y x\n0 1 2\n1 1 1"}),
    ],
)
def test_a_member_gives_the_id_and_the_notes_that_its_flag_gives(read, tmp_path, capfd, kind, field, pastes):
    flags = dict(pastes)
    body = {"kind": kind, "field": field}
    notes = []
    for name, text in pastes.items():
        answer = read(str(text), name, field=field, variables=pastes.get("variables"))
        body[name] = answer["value"]
        if isinstance(text, str):
            flags[name] = str(tmp_path / name)
            (tmp_path / name).write_text(text)
            notes += [f"planecode: {flags[name]}: {note}" for note in answer["notes"]]
    assert resolve(body).id == resolve(from_flags(kind, str(field), None, flags)[0]).id
    assert capfd.readouterr().err.splitlines() == notes


def test_every_paste_of_the_readers_own_tests(read):
    for text in SAME_POINTS.values():
        if isinstance(text, str):
            assert read(text, "points", field=4099)["value"] == POINTS, text
    for text in SOURCE_CODE.values():
        assert read(text, "messages", field=256)["value"] == [BYTES], text


@pytest.mark.parametrize(
    ("text", "subject", "options", "value"),
    [
        ("1, 2, 3, 4,", "messages", {}, [[1, 2, 3, 4]]),
        ("[[1,2,3,4]]", "messages", {}, [[1, 2, 3, 4]]),
        ("1\n2", "messages", {}, [[1, 2]]),
        ("1\n2", "messages", {"width": 1}, [[1], [2]]),
        ("1,2,\n?,a,3", "words", {"field": 4}, [[1, 2, None], [None, "a", 3]]),
        ("1,2,", "words", {"width": 3}, [[1, 2, None]]),
        ("01?1", "words", {"field": 2}, [[0, 1, None, 1]]),
        ("01" * 4096, "words", {"field": 2}, [[0, 1] * 4096]),
        ("dead", "messages", {"field": 256, "hex": True}, [[222, 173]]),
        (f"{2**53} {2**53 + 1} 0x{'f' * 3900}", "xs", {}, [2**53, str(2**53 + 1), "0x" + "f" * 3900]),
        ("0x11b", "modulus", {"field": 256}, 283),
        ("4,3,2,1", "reshaping_sequence", {"field": 2}, [4, 3, 2, 1]),
        (" True\n", "systematic", {}, True),
        ("GF(2^4)\n", "subfield", {}, "GF(2^4)"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values(read, text, subject, options, value):
    assert read(text, subject, **options)["value"] == value


@pytest.mark.parametrize(
    ("text", "subject", "row", "column", "cause"),
    [
        ("x,y\n1,2\n3,oops", "points", 3, 2, "'oops' is not an integer"),
        ("Run 1\ny,x\n1,2\n300,4", "points", 4, 1, "is 300, out of range"),
        (",0,1\n0,5,6\n1,7,300", "messages", 3, 3, "is 300, out of range"),
        ("[1, 2,\n 3, 300]", "words", 2, 2, "is 300, out of range"),
        ("5\n6\na + 1", "xs", 3, 1, "no root to name"),
        ("1\n2,3,300", "equation", 2, 3, "is 300, out of range"),
        ("1,000\n2,500", "xs", 1, None, "thousands separator"),
        ("1,2,3\n4,5", "messages", 2, None, "2 entries"),
    ],
)
def test_a_fault_names_its_row_and_column(read, text, subject, row, column, cause):
    problem = read(text, subject, 422, field=101)
    assert (problem["row"], problem.get("column")) == (row, column) and cause in problem["detail"]
    assert problem["detail"].startswith(f"row {row}, column {column}: " if column else f"row {row}: ")


def test_the_text_is_never_a_path(read, tmp_path):
    (file := tmp_path / "xs.csv").write_text("1,2,3")
    for text in (str(file), "-"):
        assert "is not an integer" in read(text, "xs", 422)["detail"]


def test_bad_requests_and_limits(read):
    assert "must be one of" in read("1", "nothing", 422)["detail"]
    assert "must be a string" in read([1], "xs", 422)["detail"]
    assert "no numbers" in read("", "xs", 422)["detail"]
    assert "at least 1" in read("1", "words", 422, width=0)["detail"]
    assert "prime power" in read("1", "xs", 422, field=6)["detail"]
    assert "at most 2097152" in read("0..16000000", "xs", 422)["detail"]
    assert "MAX_TEXT_LENGTH" in read("1," * 2**20 + "1", "xs", 413)["detail"]


def test_a_number_of_too_many_digits_is_still_refused(client):
    assert (
        client.post("/v1/read", content=b'{"text": "1", "as": "xs", "field": %b}' % (b"7" * 10**6)).status_code == 422
    )
