"""What a release stored opens whole, and its ids and codewords never change."""

from pathlib import Path

import pytest

from planecode import Client, Encoder
from tests.release.releases import RELEASES, recorded

each_encoder = pytest.mark.parametrize(
    ("saved", "known"),
    [
        pytest.param(release / "saved" / name, known, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, known in recorded(release, "encoders").items()
    ],
)


def assert_same_code(encoder, known):
    message, codeword = known["message"], known["codeword"]
    assert (encoder.id, encoder.n, encoder.k) == (known["id"], len(codeword), len(message))
    assert encoder.encode(message).tolist() == codeword
    assert (encoder.description["designed_distance"] or 0) >= (known.get("designed_distance") or 0)
    if known["body"].get("systematic"):
        positions = encoder.information_set().tolist()
        assert [codeword[position] for position in positions] == message
        assert encoder.recover(codeword, erased=positions[-1:]).tolist() == message
    if "weights" in known:
        assert encoder.weight_distribution() == known["weights"]
        assert encoder.minimum_distance() == encoder.description["designed_distance"] == known["designed_distance"]


@each_encoder
def test_a_saved_encoder_opens(saved, known):
    encoder = Encoder.load(saved)
    assert_same_code(encoder, known)
    if len(known["methods"]) > 1:  # the second serves large batches
        assert encoder.encode([known["message"]] * 256)[-1].tolist() == known["codeword"]
    if "interpolant" in known:
        assert encoder.interpolate(known["codeword"]).tolist() == known["interpolant"]


@each_encoder
def test_a_registration_keeps_its_id_and_codewords(saved, known):
    assert_same_code(Encoder(**known["body"]), known)


def test_the_saved_encoders_are_of_every_kind_and_method():
    encoders = [known for release in RELEASES for known in recorded(release, "encoders").values()]
    kinds = {"points", "modular", "reed-solomon", "product", "reed-muller", "hermitian", "norm-trace", "curve"}
    assert {known["body"]["kind"] for known in encoders} >= {"linear", "bch", "goppa", "qr", "ccsds", "raid6"}
    assert {known["body"]["kind"] for known in encoders if known["body"].get("systematic")} >= kinds
    assert {method for known in encoders for method in known["methods"]} >= {
        *("generator-matrix", "power-tables", "fibres", "additive", "mpe-distinct-x", "mpe-shear"),
        *("composition-matrix", "baby-giant", "mod-comp", "cosets", "axes", "packed-bits", "grid-matrix"),
    }


def test_a_data_directory_keeps_its_ready_encoders(release, upgraded_service):
    encoders = recorded(release, "encoders").values()
    with Client(upgraded_service.url) as client:
        statuses = {described["id"]: described["status"] for described in client.encoders()}
        assert statuses.keys() == {known["id"] for known in encoders}
        for known in encoders:
            if not known.get("queued"):
                assert statuses[known["id"]] == "ready"
                assert_same_code(client.encoder(known["id"]), known)


def test_a_job_that_was_left_queued_finishes(release, upgraded_service):
    (known,) = (known for known in recorded(release, "encoders").values() if known.get("queued"))
    with Client(upgraded_service.url) as client:
        assert_same_code(client.encoder(known["id"], timeout=120), known)


def test_padded_files_open_and_are_written_the_same(release, upgraded_service, exit_code):
    original, files = release / "padded" / "original", sorted((release / "padded").glob("*.*"))
    assert {file.suffix for file in files} >= {".pad", ".pack"}
    for file in files:
        encoder_id = recorded(release, "encoders")[file.stem]["id"]
        flags = f"--{file.suffix[1:]}", "--url", upgraded_service.url
        assert exit_code("recover", encoder_id, file, "--erased", "0,3-5", "-o", "recovered", *flags) == 0
        assert Path("recovered").read_bytes() == original.read_bytes()
        assert exit_code("encode", encoder_id, original, "-o", "encoded", *flags) == 0
        assert Path("encoded").read_bytes() == file.read_bytes()


def test_stored_encoders_keep_their_names_and_times(release, upgraded_service):
    """The first releases stored neither."""
    with Client(upgraded_service.url) as client:
        listed = {described["id"]: described for described in client.encoders(order="newest")}
        for known in recorded(release, "encoders").values():
            if known.get("queued"):
                continue
            described = listed[known["id"]]
            assert described.items() >= known.get("tenure", {"names": [], "created": None}).items()
            assert bool(described["expires"]) == all("ttl" in claim for claim in known.get("claims", [{}]))
            assert all(client.describe(name)["id"] == known["id"] for name in described["names"])
