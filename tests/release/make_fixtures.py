"""Record what a release stores and promises. Run it in a checkout of that release, with its dev extra installed:

    PYTHONPATH=. .venv/bin/python PATH/TO/tests/release/make_fixtures.py

It writes fixtures/COMMIT beside itself. A release's fixtures are never written again: they stand for what users have.
Before a release, add its new kinds and stored methods to `BODIES`. An encoder is left out if an earlier release saved
the same for it.
"""

import io
import json
import random
import socket
import subprocess
import tarfile
import tempfile
from pathlib import Path

import httpx
import redis
from releases import RELEASES
from surface import command_surface, python_surface

from planecode import Client, Encoder
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.storage.format import unpack
from tests.processes import PLANECODE, Service, eventually, free_port

P31, P61, P255 = 2**31 - 1, 2**61 - 1, 2**255 - 19
BABY_BEAR, GOLDILOCKS = 15 * 2**27 + 1, 2**64 - 2**32 + 1
BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617


def elements(count, order):
    rng = random.Random(count)
    return [rng.randrange(order) for _ in range(count)]


def points(count, order, x_degree, y_degree, **members):
    values = elements(2 * count, order)
    pairs = [values[i : i + 2] for i in range(0, 2 * count, 2)]
    return {"kind": "points", "field": order, "points": pairs, "x_degree": x_degree, "y_degree": y_degree, **members}


def modular(n, order, x_degree, y_degree, **members):
    polynomials = {"M": [*elements(n, order), 1], "A": elements(n - 1, order)}
    return {"kind": "modular", "field": order, **polynomials, "x_degree": x_degree, "y_degree": y_degree, **members}


def product(field, xs, ys):
    return {"kind": "product", "field": field, "xs": list(xs), "ys": list(ys), "x_degree": 3, "y_degree": 2}


def roots(count, **members):
    return {"roots_of_unity": count, **members}


def cosets(field, xs, ys, x_degree, y_degree):
    return {"kind": "product", "field": field, "xs": xs, "ys": ys, "x_degree": x_degree, "y_degree": y_degree}


def reed_solomon(field, dimension, **members):
    return {"kind": "reed-solomon", "field": field, "dimension": dimension, **members}


def reed_muller(field, degree, variables, **members):
    return {"kind": "reed-muller", "field": field, "degree": degree, "variables": variables, **members}


def scattered(count, order, variables):
    values = elements(count * variables, order)
    return [values[i : i + variables] for i in range(0, len(values), variables)]


def linear(field, **members):
    return {"kind": "linear", "field": field, **members}


def bch(field, length, designed_distance, **members):
    return {"kind": "bch", "field": field, "length": length, "designed_distance": designed_distance, **members}


def goppa(field, extension, polynomial, **members):
    return {"kind": "goppa", "field": field, "extension": extension, "goppa_polynomial": polynomial, **members}


ONE_Y_TWICE = [[x, y] for x, y in zip(elements(50, P31), elements(49, P31) * 2, strict=False)]
EACH_KIND = {
    "points": points(30, P31, 3, 2),
    "modular": modular(24, 257, 2, 3),
    "product": product(P61, [9, 0, 200, 7, 1, 3], [5, 4, 77, 2]),
    "product-bytes": product(256, range(16), range(16)),
    "reed-muller": {"kind": "reed-muller", "field": 9, "degree": 3},
    "hermitian": {"kind": "hermitian", "field": 16, "dimension": 15},
    "norm-trace": {"kind": "norm-trace", "field": 8, "subfield": 2, "pole_order": 20},
    "curve": {"kind": "curve", "field": P61, "equation": "y^2 = x^3 + 7", "dimension": 10, "length": 25},
    "reed-solomon": reed_solomon(257, 8, length=20),
    "reed-solomon-cyclic": reed_solomon(256, 16, length=26, first_root=0),
    "reed-solomon-generator": reed_solomon(
        {"order": 256, "modulus": 0x187}, 9, length=15, first_root=112, generator=173
    ),
    "reed-solomon-shards": reed_solomon(256, 10, length=14),
    "reed-solomon-subspace": reed_solomon(2**16, 130, length=200),
    "reed-solomon-progression": reed_solomon(257, 130, length=200, first_root=1),
    "reed-solomon-scattered": reed_solomon(P61, 5, xs=elements(12, P61), multipliers=elements(13, P61)[:12]),
    "reed-solomon-coset": reed_solomon(BABY_BEAR, 32, xs=roots(64, shift=31)),
    "reed-solomon-large-prime": reed_solomon(BN254, 4, xs=roots(8, bit_reversed=True)),
    "reed-solomon-odd-extension": reed_solomon(27, 7, length=20),
    "cosets": cosets(BABY_BEAR, roots(16), roots(8, shift=31), 7, 3),
    "cosets-bit-reversed": cosets(GOLDILOCKS, roots(8, bit_reversed=True), roots(4, bit_reversed=True), 3, 1),
    "cosets-large-prime": cosets(BN254, roots(8, shift=5), roots(4, bit_reversed=True), 2, 1),
    "cosets-one-row": cosets(BABY_BEAR, [1], roots(32), 0, 15),
    "reed-muller-binary": reed_muller(2, 2, 7),
    "reed-muller-ternary": reed_muller(3, 3, 4),
    "reed-muller-extension": reed_muller(4, 4, 3),
    "reed-muller-one-variable": reed_muller(13, 4, 1),
    "reed-muller-scattered": reed_muller(257, 1, 4, points=scattered(12, 257, 4)),
    "linear": linear(9, generator_matrix=scattered(4, 9, 12)),
    "linear-binary": linear(2, generator_matrix=scattered(30, 2, 70)),
    "linear-polynomial": linear(2, generator_polynomial="x^16 + x^12 + x^5 + 1", length=56),
    "linear-large-prime": linear(P255, generator_matrix=scattered(2, P255, 5)),
    "bch": bch(2, 63, 7),
    "bch-shortened": bch(2, 40, 5, cyclic_length=51, first_root=0),
    "bch-quaternary": bch(4, 15, 5),
    "bch-ternary": bch(3, 26, 4, extension={"order": 27, "modulus": "t^3 + 2t + 2"}),
    "basis": reed_solomon(16, 5, length=12, basis=[3, 2, 4, 9]),
}
SEARCHED = {"exact_distance": True, "weight_distribution": True}
BY_MATRICES = {
    "linear-checks": linear(5, parity_check_matrix=scattered(3, 5, 9)),
    "goppa": goppa(2, 64, "x^3 + x + 2", length=40),
    "goppa-ternary": goppa(3, 27, "x^2 + 1", xs=list(range(26, 4, -1))),
    "punctured-by-step": EACH_KIND["reed-solomon"] | {"derive": [{"puncture": [7, 2]}]},
    "shortened": EACH_KIND["hermitian"] | {"derive": [{"shorten": [0, 9, 30]}]},
    "extended": EACH_KIND["bch"] | {"derive": ["extend"]},
    "subfield-subcode": reed_solomon(16, 11, length=16, derive=[{"subfield": 4}]),
    "dual": EACH_KIND["hermitian"] | {"derive": ["dual"]},
    "dual-by-matrix": EACH_KIND["points"] | {"derive": ["dual"]},
    "square": reed_solomon(13, 4, length=12, derive=["square"]),
    "several-steps": reed_solomon(16, 11, length=15, derive=[{"shorten": [0]}, "extend", {"subfield": 2}, "dual"]),
    "searched-curve": {"kind": "hermitian", "field": 9, "pole_order": 5, **SEARCHED},
    "searched-points": points(14, 7, 1, 1, **SEARCHED),
    "searched-derived": bch(2, 31, 7, derive=["extend"], **SEARCHED),
    "searched-large-prime": reed_solomon(P61, 3, length=6, **SEARCHED),
}
# A word of ethereum-cells would be larger than all these together.
BY_NAME = {name: {"kind": name, **known.example} for name, known in STANDARDS.items() if name != "ethereum-cells"}
BY_NAME["linux-bch"] = {"kind": "linux-bch", "data_bytes": 10, "errors": 3}
BY_NAME["klauspost"] = {"kind": "klauspost", "data": 10, "parity": 4}
BY_FIBRES = ["reed-solomon", "reed-solomon-cyclic", "reed-solomon-coset", "reed-solomon-large-prime", "product"]
BY_FIBRES += ["cosets", "cosets-large-prime", "reed-muller-binary", "reed-muller-ternary", "reed-muller-extension"]
BODIES = {
    **EACH_KIND,
    **BY_MATRICES,
    **BY_NAME,
    **{f"{name}-systematic": body | {"systematic": True} for name, body in EACH_KIND.items()},
    **{strategy: points(40, P31, 4, 5, strategy=strategy) for strategy in ("direct", "reshape", "shear", "fibre")},
    **{f"{name}-fibre": EACH_KIND[name] | {"strategy": "fibre"} for name in BY_FIBRES},
    "cosets-fibre-systematic": EACH_KIND["cosets-large-prime"] | {"strategy": "fibre", "systematic": True},
    "cosets-reshape": EACH_KIND["cosets-bit-reversed"] | {"strategy": "reshape"},
    "reed-solomon-direct": EACH_KIND["reed-solomon-cyclic"] | {"strategy": "direct", "systematic": True},
    "reed-muller-direct": EACH_KIND["reed-muller-ternary"] | {"strategy": "direct"},
    "reed-muller-punctured-fibre": reed_muller(3, 2, 3, points=scattered(20, 3, 3), strategy="fibre"),
    "power-tables": points(300, P31, 39, 39, strategy="direct"),
    "additive": {"kind": "hermitian", "field": 64, "dimension": 200, "strategy": "fibre"},
    "additive-systematic": {"kind": "hermitian", "field": 64, "dimension": 200, "systematic": True},
    "exchanged": points(40, P31, 1, 29, strategy="reshape"),
    "repeated-xs": points(60, 16, 3, 3, strategy="reshape"),
    "shear-binary": points(40, 256, 3, 3, strategy="shear"),
    "shear-odd": points(40, 27, 3, 3, strategy="shear"),
    "sequence": points(30, P31, 2, 5, strategy="reshape", reshaping_sequence=[6, 4, 2, 1]),
    "large-prime": points(10, P255, 1, 2, strategy="reshape", systematic=True),
    "large-binary": points(10, 2**70, 1, 2, strategy="reshape"),
    "own-modulus": points(20, 256, 2, 2, field={"order": 256, "modulus": 283}),
    "two-bytes": points(20, 2**16, 2, 2, systematic=True),
    "monomials": {"kind": "points", "field": 7, "points": [[1, 2], [3, 4], [5, 6]], "monomials": [[30, 0], [0, 1]]},
    "punctured": {"kind": "reed-muller", "field": 9, "degree": 2, "points": points(35, 9, 0, 0)["points"]},
    "whole-curve": {"kind": "curve", "field": 31, "equation": "y^2 = x^3 + x + 1", "dimension": 5},
    "mod-comp": modular(40, P31, 3, 9, strategy="reshape"),
    "baby-giant": modular(300, P31, 0, 999, strategy="direct"),
    "interpolation-fibres": points(20, 7, 1, 1, interpolation_y_degree=6),
    "interpolation": points(50, P31, 1, 1, interpolation_y_degree=7),
    "interpolation-sheared": points(50, P31, 1, 1, interpolation_y_degree=7, points=ONE_Y_TWICE),
    "interpolation-extended": points(90, 101, 1, 1, interpolation_y_degree=9),
}
QUEUED = "reshape"
PADDED = [("product-bytes-systematic", "--pad"), ("two-bytes", "--pad"), ("hermitian", "--pack"), ("points", "--pack")]
PADDED += [("reed-solomon-cyclic-systematic", "--pad"), ("reed-muller-binary", "--pack")]
PADDED += [("linux-bch", "--bits"), ("qr", "--short-last"), ("klauspost", "--interleave=5")]
CLAIMS = {
    "klauspost": [{"name": "photos.v1"}, {"name": "backups"}],
    "qr": [{"name": "labels"}, {}],
    "golay": [{"name": "trial", "ttl": 3e9}],  # nearly a century
    "bch": [{"ttl": 3e9}],
}
NEEDED = {QUEUED, "hermitian", "monomials", *CLAIMS, *(name for name, _ in PADDED)}  # by this program or the tests


def substance(file):
    """All that a saved encoder holds, but the wording of the planner's reason."""
    stored = unpack(file.read_bytes())
    stored["code"].get("plan", {}).pop("reason", None)
    return json.dumps(stored, sort_keys=True, default=lambda array: [str(array.dtype), array.tolist()])


def save_encoders(folder):
    known = {}
    earlier = {substance(file) for release in RELEASES for file in release.glob("saved/*")}
    for name, body in BODIES.items():
        encoder = Encoder(**body)
        encoder.save(folder / name)
        if substance(folder / name) in earlier and name not in NEEDED:
            (folder / name).unlink()
            continue
        message = elements(encoder.k, encoder.order)
        plan = unpack((folder / name).read_bytes())["code"].get("plan", {})
        codeword = encoder.encode(message).tolist()
        methods = [plan[part]["method"] for part in ("single", "batch") if part in plan]
        known[name] = {"id": encoder.id, "methods": methods, "body": body, "message": message, "codeword": codeword}
        known[name]["designed_distance"] = encoder.description["designed_distance"]
        if "interpolation_y_degree" in body:
            known[name]["interpolant"] = encoder.interpolate(codeword).tolist()
        if body.get("weight_distribution"):
            known[name]["weights"] = encoder.weight_distribution()
    return known


def register(client, known):
    for name in known.keys() - {QUEUED}:
        for claim in CLAIMS.get(name, [{}]):
            client.register(**BODIES[name], **claim)
    for name in known.keys() - {QUEUED}:
        described = client.describe(known[name]["id"])
        known[name]["tenure"] = {member: described[member] for member in ("names", "created")}
        known[name]["claims"] = CLAIMS.get(name, [{}])


def pad_files(folder, known, url):
    (folder / "original").write_bytes(bytes(elements(97, 256)) + b"\x01\x00\x00")  # it ends as the padding starts
    for name, flag in PADDED:
        arguments = ["encode", known[name]["id"], "original", flag, "-o", f"{name}.{flag[2:]}", "--url", url]
        subprocess.run([*PLANECODE, *arguments], cwd=folder, check=True)


def exit_codes(known, url):
    """Each failure, with the code that it ends in. URL stands for a service, and NOWHERE for a closed port."""
    encode = f"encode {known['monomials']['id']}"
    commands = [
        f"{encode} 1,2 --url URL",
        f"{encode} no-such-file.csv --url URL",
        f"{encode} --no-such-flag",
        f"{encode} 1,2,3 --url URL",
        f"recover {known['monomials']['id']} ?,?,1 --url URL",
        f"show {'0' * 32} --url URL",
        "register reed-muller --field 2147483647 --degree 1 --url URL",
        "list --url NOWHERE",
    ]
    urls = {"URL": url, "NOWHERE": f"http://127.0.0.1:{free_port()}"}
    return {
        command: subprocess.run([*PLANECODE, *(urls.get(word, word) for word in command.split())]).returncode
        for command in commands
    }


def forget_workers(data_dir):
    """RQ's records of workers name their machine. Rewriting the log also leaves both of its forms in the fixture."""
    server = redis.Redis(unix_socket_path=str(data_dir / "redis" / "socket"))
    for key in server.keys("rq:worker*"):
        server.delete(key)
    server.bgrewriteaof()
    eventually(lambda: server.info()["aof_rewrites"] and not server.info()["aof_rewrite_in_progress"])


def archive(data_dir, path):
    with tarfile.open(path, "w:xz") as tar:
        for file in [data_dir / "redis" / "written-by", *sorted((data_dir / "redis" / "appendonlydir").iterdir())]:
            content, entry = file.read_bytes(), tarfile.TarInfo(str(file.relative_to(data_dir)))
            assert not any(text.encode() in content for text in (str(data_dir.parent), str(Path.cwd())))
            assert len(socket.gethostname()) < 5 or socket.gethostname().encode() not in content
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))


def stop(service):
    service.popen.terminate()
    service.popen.wait()


def main():
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], text=True).strip()
    folder = Path(__file__).with_name("fixtures") / commit
    for part in ("saved", "padded"):
        (folder / part).mkdir(parents=True)
    known = save_encoders(folder / "saved")
    with tempfile.TemporaryDirectory() as directory:
        with Service(Path(directory)) as service, Client(service.url) as client:
            register(client, known)
            pad_files(folder / "padded", known, service.url)
            codes, openapi = exit_codes(known, service.url), httpx.get(f"{service.url}/openapi.json", trust_env=False)
            stop(service)
        with Service(Path(directory), no_worker=True) as service, Client(service.url) as client:
            forget_workers(service.data_dir)
            assert client.submit(**BODIES[QUEUED])["status"] == "queued"
            stop(service)
        archive(service.data_dir, folder / "data-directory.tar.xz")
    known[QUEUED]["queued"] = True
    lines = [f" {json.dumps(name)}: {json.dumps(value, separators=(',', ':'))}" for name, value in known.items()]
    (folder / "encoders.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    surface = {"python": python_surface(), "commands": command_surface(), "exit_codes": codes}
    (folder / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")
    (folder / "openapi.json").write_bytes(openapi.content + b"\n")


if __name__ == "__main__":
    main()
