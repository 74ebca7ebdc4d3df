import pickle
from math import comb

import numpy as np
import pytest

from planecode import Client, DecodingError, Encoder, InputError, LimitError
from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.notation.fields import make_field
from planecode.app.compute import performing
from planecode.app.compute.tasks import Task
from planecode.app.runtime.settings import Settings
from tests.algorithms.distance.brute_force import all_words, distance_of, weights_of

POINTS = np.random.default_rng(1).permutation([(x, y) for x in range(7) for y in range(7)])[:20].tolist()
SMALL = {
    "points": {"field": 7, "points": POINTS, "x_degree": 1, "y_degree": 1},
    "modular": {"field": 3, "M": "x^16 + x + 2", "A": "x^9 + 2*x^7 + x^4 + 1", "x_degree": 1, "y_degree": 2},
    "reed-solomon": {"field": 8, "length": 7, "dimension": 3},
    "reed-muller": {"field": 3, "degree": 2},
    "product": {"field": 4, "xs": range(4), "ys": range(3), "x_degree": 1, "y_degree": 1},
    "hermitian": {"field": 9, "pole_order": 5},
    "norm-trace": {"field": 8, "subfield": 2, "dimension": 3},
    "curve": {"field": 11, "equation": "y^2 = x^3 + x + 1", "dimension": 3},
}
HOPELESS = {"kind": "hermitian", "field": 64, "dimension": 203}


def codewords_of(code):
    field = make_field(code.order)
    return all_words(field, field.array(code.generator_matrix()))


def with_damage(code, errors, erasures, rng):
    message = rng.integers(code.order, size=code.k)
    word = code.encode(message)
    places = rng.permutation(code.n)
    changed = places[: errors + erasures]
    word[changed] = (word[changed] + rng.integers(1, code.order, len(changed))) % code.order
    return message, word, places[:erasures].tolist()


@pytest.mark.parametrize("kind", SMALL)
def test_every_kind_agrees_with_brute_force(make, kind):
    code = make(kind, **SMALL[kind])
    words = codewords_of(code)
    assert code.weight_distribution() == weights_of(words)
    fresh = make(kind, **SMALL[kind], strategy="direct")
    lightest = fresh.lightest_codeword()
    assert fresh.minimum_distance() == distance_of(words) == np.count_nonzero(lightest)
    assert (words == lightest.astype(words.dtype)).all(axis=1).any()
    assert "exact_distance" not in fresh.description


@pytest.mark.parametrize(
    ("kind", "members"),
    [
        ("points", SMALL["points"]),
        ("points", SMALL["points"] | {"systematic": True}),
        ("modular", SMALL["modular"]),
        ("hermitian", {"field": 9, "dimension": 20}),  # designed 5, true 6
        ("hermitian", {"field": 16, "dimension": 58}),  # designed 1, true 4
    ],
)
def test_exact_distance_decodes_to_half_of_it(make, kind, members):
    plain = make(kind, **members)
    code = make(kind, **members, exact_distance=True)
    distance = plain.minimum_distance()
    assert code.id != plain.id and code.description["exact_distance"]
    assert code.description["designed_distance"] == distance > (plain.description["designed_distance"] or 0)
    rng = np.random.default_rng(0)
    for erasures in range(distance):
        message, word, erased = with_damage(code, (distance - 1 - erasures) // 2, erasures, rng)
        assert code.decode(word, erased=erased).tolist() == message.tolist()
    halfway = code.lightest_codeword()
    support = np.flatnonzero(halfway)
    halfway[support[: distance // 2]] = 0
    with pytest.raises(DecodingError):
        code.decode(halfway, erased=support[-1:].tolist() if distance % 2 else [])


def test_the_refusals_of_decode_name_their_cause(make):
    with pytest.raises(InputError, match="exact_distance"):
        make("points", **SMALL["points"]).decode([0] * 20)
    line = {"field": 7, "points": [(x, 0) for x in range(7)], "x_degree": 1, "y_degree": 1}
    code = make("points", **line, exact_distance=True, weight_distribution=True)
    assert code.minimum_distance() == 6 and sum(code.weight_distribution()) == 7**2
    with pytest.raises(InputError, match="rank is 2, below message_length 4"):
        code.decode([0] * 7)


def test_counts_of_thousands_of_digits(make):
    q = 2**127 - 1
    weights = make("reed-solomon", field=q, length=140, dimension=130).weight_distribution()
    assert sum(weights) == q**130 and weights[:12] == [1, *[0] * 10, comb(140, 11) * (q - 1)]


def test_a_long_code_with_structure_takes_no_matrix():
    assert Encoder("reed-solomon", field=65536, length=65535, dimension=32767).minimum_distance() == 32769
    assert Encoder("reed-muller", field=2, degree=7, variables=16).minimum_distance() == 512
    with pytest.raises(LimitError, match="the weight distribution has up to"):
        Encoder("reed-solomon", field=65536, length=65535, dimension=32767, weight_distribution=True)


@pytest.mark.parametrize("field", [7, 2**127 - 1])
def test_what_the_job_found_is_stored(field, tmp_path, monkeypatch):
    members = SMALL["points"] | {"field": field, "exact_distance": True, "weight_distribution": True}
    shares = []
    code = Encoder("points", **members, progress=shares.append)
    assert shares == sorted(shares) and Encoder(**code.registration()).id == code.id
    code.save(tmp_path / "code")
    weights = code.weight_distribution()
    monkeypatch.setattr("planecode.algorithms.distance.of_code.lightest_codeword", None)
    monkeypatch.setattr("planecode.algorithms.distance.of_code.weight_distribution", None)
    for again in (Encoder.load(tmp_path / "code"), pickle.loads(pickle.dumps(code))):
        assert again.description == code.description and again.weight_distribution() == weights
        word = again.lightest_codeword()
        assert word.tolist() == code.lightest_codeword().tolist()
        word[0] = (word[0] + 1) % field
        assert again.try_decode(word).errors.nonzero()[0].tolist() == [0]


def test_a_hopeless_search_names_its_bounds_and_the_setting(monkeypatch):
    monkeypatch.setenv("PLANECODE_MAX_PRECOMPUTE_SECONDS", "1")
    code = Encoder(**HOPELESS)
    seen = []
    with pytest.raises(LimitError, match=r"at least 282 and at most \d+\) takes .*MAX_PRECOMPUTE_SECONDS"):
        code.minimum_distance(bounds=lambda *pair: seen.append(pair))
    assert seen[-1][0] == 282
    with pytest.raises(LimitError, match=r"weight distribution takes .*MAX_PRECOMPUTE_SECONDS"):
        code.weight_distribution()
    with pytest.raises(LimitError, match="weight distribution takes"):
        Encoder(**HOPELESS, weight_distribution=True)


def test_a_service_names_the_member_that_makes_it_a_job(client):
    with Client(str(client.base_url)) as service:
        answer = client.get(f"/v1/encoders/{service.register(**HOPELESS).id}/weight-distribution")
    assert answer.status_code == 413 and '"weight_distribution": true' in answer.json()["detail"]


@pytest.mark.parametrize(("share", "cause"), [(1e9, "years"), (0, "longer than was estimated")])
def test_a_request_ends_with_its_bounds_by_estimate_or_at_its_deadline(share, cause, monkeypatch):
    monkeypatch.setattr(performing, "_SEARCH_SHARE", share)
    task = Task("minimum_distance", b"", {})
    with pytest.raises(LimitError, match=f"at least 282 .*{cause}.*MAX_REQUEST_SECONDS.*exact_distance"):
        performing.perform(prepare(resolve(HOPELESS)), task, Settings(max_request_seconds=0.5))


def test_packed_bits_are_decoded_to_half_the_true_distance():
    """The binary Golay code is a BCH code of designed distance 5."""
    code = Encoder("bch", field=2, length=23, designed_distance=5, systematic=True, exact_distance=True)
    assert code.description["designed_distance"] == 7
    assert b"".join(code.decode_bytes(bytes([0b1000_0100, 0b0000_0001, 0]), bits=True)) == bytes(2)


@pytest.mark.parametrize(("field", "length", "distance"), [(2, 63, 5), (3, 26, 4), (4, 15, 3)])
def test_a_generator_polynomial_gives_its_standard_form_without_encodings(field, length, distance):
    body = {"kind": "bch", "field": field, "length": length, "designed_distance": distance, "systematic": True}
    prepared = prepare(resolve(body))
    assert (prepared.code.standard_form("a test").generator() == prepared.generator_matrix()).all()
