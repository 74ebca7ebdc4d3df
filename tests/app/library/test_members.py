"""Members of a registration as people type them."""

import flint
import pytest

from planecode import Encoder, InputError
from planecode.algorithms.catalogue.registration import resolve


def test_the_modulus_may_stand_beside_the_field(make):
    members = {"length": 12, "dimension": 8}
    aes = {"order": 256, "modulus": 0x11B}
    right = Encoder("reed-solomon", field=aes, **members).id
    for modulus in (0x11B, "x^8+x^4+x^3+x+1", flint.nmod_poly([1, 1, 0, 1, 1, 0, 0, 0, 1], 2)):
        assert make("reed-solomon", field=256, modulus=modulus, **members).id == right
    assert resolve({"kind": "reed-solomon", "field": "2^8", "modulus": 283, **members}).id == right
    with pytest.raises(InputError, match="field has one too"):
        make("reed-solomon", field=aes, modulus=0x11D, **members)


@pytest.mark.parametrize(
    ("field", "text", "advice"),
    [
        (256, "2^11", r"write a\^11"),
        (256, "3**5", r"\(a \+ 1\)\^5"),
        (9, "3¹¹", r"write a\^11"),
        (257, "2^11", "is 249"),
    ],
)
def test_a_power_of_a_number_is_refused_with_advice(field, text, advice):
    with pytest.raises(InputError, match=advice):
        Encoder("reed-solomon", field=field, length=4, dimension=2, first_root=1, generator=text)
