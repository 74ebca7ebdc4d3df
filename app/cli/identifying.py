"""planecode identify."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import located, open_input, read
from planecode.app.cli.options import Json
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.rows import Bits
from planecode.app.cli.style import BigEndian, Hex, Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import write_json, write_text
from planecode.app.readers import shapes
from planecode.app.readers.table import Note, Spelling
from planecode.app.readers.text import NotTextError

if TYPE_CHECKING:
    from planecode.algorithms.identification.search import Fit

_LEAST_CHANCE = 1e-99


def identify(
    source: Annotated[str, Argument(metavar="WORDS", help="A file, - for standard input, or the numbers.")] = "-",
    length: Annotated[int | None, Option(metavar="N", help="The symbols of a word. Bytes need it.")] = None,
    field: Annotated[str | None, Option(metavar="Q", help="The field's order, if it is known.")] = None,
    binary: Annotated[
        bool, Option("--binary", "-b", help="Raw symbols. WORDS named *.bin, or that are not text, imply it.")
    ] = False,
    bits: Bits = False,
    hexadecimal: Hex = False,
    big_endian: BigEndian = False,
    as_json: Json = False,
) -> None:
    """Find the cyclic Reed–Solomon or binary BCH code that some whole words come from.

    It prints each code that fits as a CODE, the best first, or "none" with the exit code 3. A minority of the words may
    be damaged. The field has at most 2^16 elements.

    \b
      planecode identify words.csv
      planecode identify capture.bin --length 255
    """
    from planecode.app.library import identifying

    if binary or bits or source.lower().endswith(".bin"):
        if length is None:
            raise BadParameter("the words are bytes: give --length")
        with open_input(source) as file:
            words = file.read(identifying.MOST_BYTES)
    else:
        spelling = Spelling(field, hexadecimal)
        words = read(source, partial(_text_or_bytes, length=length), spelling=spelling)
    byteorder = Style(is_big_endian=big_endian).byteorder
    with located({"words": (source, words)}), progress_bar("identifying", None):
        fits = identifying.identify(words, length=length, field=field, bits=bits, byteorder=byteorder)
    if as_json:
        write_json({"codes": [fit._asdict() for fit in fits]})
    elif not fits:
        write_text("none")
    else:
        for fit in fits:
            write_text(fit.code)
            tell(_verdict(fit))
    if not fits:
        raise InputError("no such code fits better than chance would: check the length, or give more words")


def _text_or_bytes(data: bytes, note: Note, length: int | None, spelling: Spelling) -> Any:
    try:
        return shapes.read_words(data, note, length, spelling)
    except NotTextError as fault:
        if length is None:
            raise InputError(f"{fault}; give --length for raw symbols") from None
        return data


def _verdict(fit: "Fit") -> str:
    name = f"this is {fit.standard}; " if fit.standard else ""
    words = f"{fit.fitting} of {fit.examined} different words" if fit.examined > 1 else "the word"
    chance = f"about {fit.chance:.1g} at most" if fit.chance > _LEAST_CHANCE else f"below {_LEAST_CHANCE}"
    return f"{name}it fits {words}; for random words the chance of that is {chance}"
