import pytest

from planecode.algorithms.errors import InputError
from planecode.app.readers.shapes import read_axis


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,4,9", [1, 4, 9]),
        ("roots_of_unity(16)", {"roots_of_unity": "16"}),
        ("roots_of_unity(16,bit_reversed)\n", {"roots_of_unity": "16", "bit_reversed": True}),
        (
            " roots_of_unity( 8, shift = 7, generator=2, bit_reversed=false )",
            {"roots_of_unity": "8", "shift": 7, "generator": 2, "bit_reversed": False},
        ),
    ],
)
def test_an_axis_is_a_list_or_roots_of_unity(text, value):
    assert read_axis(text.encode(), print, "xs") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(16", "not closed"),
        ("(16,reversed)", "takes bit_reversed"),
        ("(4,shift)", "takes"),
        ("(4,shift=1,shift=2)", "twice"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read_axis(f"roots_of_unity{text}".encode(), print, "xs")
