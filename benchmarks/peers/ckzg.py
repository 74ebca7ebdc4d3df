"""c-kzg-4844, Ethereum's library for blobs, through its Python package."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.peers.job import require

# The generators of BLS12-381's two groups, and the zero of the first, compressed.
_G1 = "97f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb"
_G2 = (
    "93e02b6052719f607dacd3a088274f65596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e"
    "024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8"
)
_ZERO = "c0" + 47 * "00"


def cell_computer() -> Callable[[bytes], list[bytes]]:
    """`compute_cells`. It wants a trusted setup but uses none of its points, so it gets one that only loads."""
    ckzg = require("ckzg", "ckzg")
    points = [_G1] + 4095 * [_ZERO]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "setup.txt")
        path.write_text("\n".join(["4096", "65", *points, *65 * [_G2], *points]) + "\n")
        setup = ckzg.load_trusted_setup(str(path), 0)
    return lambda blob: ckzg.compute_cells(blob, setup)
