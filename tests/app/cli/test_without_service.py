import json
import os
from pathlib import Path

import pytest

from planecode import Encoder
from planecode.app.cli.program import run
from planecode.app.library import kept
from tests.processes import free_port

QR = "reed-solomon:field=256,length=26,dimension=16,first_root=0,systematic"
DATA = "32,91,11,120,209,114,220,77,67,64,236,17,236,17,236,17"
PARITY = "196,35,39,119,235,215,231,226,93,23"


@pytest.fixture
def alone(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANECODE_URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("PLANECODE_ENCODER_CACHE", str(tmp_path / "cache"))

    def call(*arguments, code=0):
        with pytest.raises(SystemExit) as ended:
            run(list(arguments))
        out, err = capfd.readouterr()
        assert ended.value.code == code, err
        return err if code else out.strip()

    return call


def test_a_qr_block_is_encoded_and_mended(alone):
    assert alone("encode", QR, DATA) == f"{DATA},{PARITY}"
    assert alone("decode", QR, f"{DATA},{PARITY}".replace("236", "0").replace("196", "1")) == DATA
    assert "26" in alone("show", QR) and json.loads(alone("show", QR, "--json"))["status"] == "ready"


@pytest.mark.parametrize(
    ("text", "members"),
    [
        ("field=17,xs=[1,4,9],dimension=2,systematic=false", {"field": 17, "xs": [1, 4, 9]}),
        (
            "field=GF(2^8), modulus=0x11b, xs=0..255, dimension=2,",
            {"field": {"order": 256, "modulus": 283}, "length": 256},
        ),
        ("field=17,xs=roots_of_unity(4,bit_reversed),dimension=2", {"field": 17, "xs": [1, 16, 13, 4]}),
        ("field=16,length=9,first-root=1,dimension=2", {"field": 16, "length": 9, "first_root": 1}),
    ],
)
def test_values_are_written_as_for_their_flags(alone, text, members):
    shown = json.loads(alone("show", f"reed-solomon:{text}", "--json"))
    assert shown["id"] == Encoder("reed-solomon", dimension=2, **members).id


def test_a_json_file_and_a_saved_encoder(alone):
    curve = "curve:field=23,equation=y^2=x^3+x+1,dimension=3"
    alone("show", curve, "registration", "-o", "code.json")
    id = alone("register", "--from", "code.json", "--output", "5470")
    assert len({alone("evaluate", name, "x + y") for name in (curve, "code.json", "./5470")}) == 1
    assert Encoder.load("5470").id == id
    refusal = alone("evaluate", "5470", "x", code=6)
    assert "planecode serve" in refusal and "hermitian:field=16" in refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hermitian", "has no field"),
        ("hermitian:field=16,dimension", "no value for 'dimension'"),
        ("hermitian:field=16,dimenson=3", "did you mean dimension"),
        ("hermitian:field=16,dimension=3,dimension=4", "twice"),
        ("hermitian:field=16,dimension=3,kind=curve", "kind twice"),
        ("hermitian:field=16,dimension=3,systematic=maybe", "true or false"),
        ("hermetian:field=16,dimension=3", "must be one of"),
        ("reed-solomon:field=17,xs=1,4,9,dimension=2", "xs=[1,4,9]"),
        ("reed-solomon:field=17,xs=[1,4", "brackets"),
    ],
)
def test_refusals(alone, text, cause):
    assert cause in alone("encode", text, "1", code=3)


def test_a_costly_precomputation_is_paid_once_in_bounded_room(alone, monkeypatch):
    made, prepare = [], kept.prepare
    monkeypatch.setattr(kept, "prepare", lambda *arguments: made.append(1) or prepare(*arguments))
    monkeypatch.setattr(kept, "_COSTLY_SECONDS", -1)
    first, second, third = (f"hermitian:field=4,dimension={k}" for k in (2, 3, 4))
    word = alone("encode", first, "1,2")
    (file,) = Path("cache").iterdir()
    assert alone("encode", first, "1,2") == word and len(made) == 1
    file.write_bytes(file.read_bytes()[:-1])
    assert alone("encode", first, "1,2") == word and len(made) == 2
    monkeypatch.setenv("PLANECODE_ENCODER_CACHE_BYTES", str(file.stat().st_size * 5 // 2))
    os.utime(file, (0, 0))
    Path("cache/mine.planecode").write_bytes(bytes(10**5))
    alone("show", second), alone("show", third)
    assert not file.exists() and len(list(Path("cache").iterdir())) == 3
    monkeypatch.setenv("PLANECODE_ENCODER_CACHE", "cache/mine.planecode")
    assert alone("encode", first, "1,2") == word


def test_simulate(alone):
    rows = alone("simulate", "hermitian:field=4,dimension=2", "--rates", "0..1", "--steps", "3", "--trials", "50")
    assert [row.split(",")[3:5] for row in rows.splitlines()[1:]] == [["0", "50"], ["0.5", "50"], ["1", "50"]]
    assert "--rates" in alone("simulate", QR, "--rates", "some", code=2)


@pytest.mark.parametrize("name", ["missing.json", "codes/missing", "./12:30.json", "C:\\codes\\missing"])
def test_a_missing_code_file_exits_as_any_missing_file_does(alone, name):
    assert f"{name}: there is no such file" in alone("encode", name, "1,2", code=1)


@pytest.mark.parametrize("f", ["1,2,3", "1\n2\n3", "3  1 2 3", "[1 2 3]"])
def test_compose_takes_one_row_for_f_of_y(alone, f):
    code = "modular:field=7,M=x^3+x+1,A=x^2,y_degree=2,x_degree="
    assert alone("compose", code + "0", f).split() == ["1", "4", "6"]
    assert alone("compose", code + "2", "1,2,3").split() == ["1", "2", "3"]


def test_runs_of_digits_and_source_code_as_arguments(alone):
    assert alone("decode", "reed-muller:field=2,degree=1,variables=3", "01010111") == "0,1,0,0"
    code = "reed-solomon:field=256,length=3,dimension=3,systematic"
    assert alone("encode", code, "--hex", "facade") == "fa,ca,de"
    assert alone("encode", code, "int m[] = {1, /* two */ 2, 3};") == "1,2,3"
    assert "a^11" in alone("encode", code + ",first_root=0,generator=2^11", "1,2,3", code=3)
