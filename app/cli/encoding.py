"""planecode encode."""

from typing import Annotated

from planecode.algorithms.errors import InputError
from planecode.app.cli.byte_files import Interleave, ShortLast, input_chunks, layout, write_chunks
from planecode.app.cli.files import input_name, located
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder
from planecode.app.cli.parameters import Option
from planecode.app.cli.rows import Binary, Bits, Input, is_binary, read_rows, report_size
from planecode.app.cli.style import BigEndian, Hex, Style
from planecode.app.cli.terminal import progress_bar
from planecode.app.cli.writing import write_array
from planecode.app.readers import shapes


def encode(
    id: Id,
    source: Input = "-",
    output: Output = None,
    binary: Binary = False,
    pad: Annotated[
        bool, Option("--pad", help="Binary, and fill the last message so that recover can undo it.")
    ] = False,
    pack: Annotated[
        bool, Option("--pack", help="As --pad, and spread the bits so that any file fits any field.")
    ] = False,
    bits: Bits = False,
    interleave: Interleave = None,
    short_last: ShortLast = False,
    hexadecimal: Hex = False,
    big_endian: BigEndian = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Turn messages into codewords.

    \b
      planecode encode ID messages.csv -o codewords.csv
      planecode encode ID photo.jpg --pad -o photo.coded
    """
    style = Style(hexadecimal, big_endian)
    with open_encoder(url, id) as encoder:
        if not is_binary(
            source, output, binary or pad or pack or bits or short_last or interleave is not None, as_json, style
        ):
            messages = read_rows(source, shapes.read_messages, encoder.k, style.spelling(encoder))
            with progress_bar("encoding", None), located({"messages": (source, messages)}):
                codewords = encoder.encode(messages)
            return write_array(codewords, "codewords", encoder.order, output, as_json, style)
        from planecode.algorithms.notation.symbols import SymbolError
        from planecode.app.operations.encode import ENCODE
        from planecode.app.operations.framing import Framing

        options = layout(style.byteorder, pad, pack, bits, interleave, short_last)
        form = encoder._format(ENCODE, Framing(**options))
        advice = "" if form.framing.layouts else "; --pad fills the last one"
        with input_chunks(source, "encoding", form, advice) as chunks:
            try:
                size = write_chunks(encoder.encode_bytes(chunks, **options), output)
            except SymbolError as fault:
                hint = "" if pad else "; --pack fits any file to this field"  # with --pad the error has that hint
                raise InputError(f"{input_name(source)}: {fault}{hint}") from None
        report_size(size, output, as_json)
