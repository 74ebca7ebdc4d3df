"""planecode encode."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import input_name, located
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder
from planecode.app.cli.rows import Binary, Input, input_chunks, is_binary, layout, read_rows, report_size, write_chunks
from planecode.app.cli.terminal import progress_bar
from planecode.app.cli.writing import write_array
from planecode.app.readers import shapes

if TYPE_CHECKING:
    pass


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
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Turn messages into codewords.

    \b
      planecode encode ID messages.csv -o codewords.csv
      planecode encode ID photo.jpg --pad -o photo.coded
    """
    with open_encoder(url, id) as encoder:
        if not is_binary(source, output, binary or pad or pack, as_json):
            messages = read_rows(source, shapes.read_messages, encoder.k)
            with progress_bar("encoding", None), located({"messages": (source, messages)}):
                codewords = encoder.encode(messages)
            return write_array(codewords, "codewords", encoder.order, output, as_json)
        from planecode.algorithms.notation.symbols import SymbolError
        from planecode.app.files import padding

        row_bytes = None if pad or pack else encoder.k * encoder.symbol_bytes
        with input_chunks(source, "encoding", row_bytes, "message", "; --pad fills the last one") as chunks:
            if pad or pack:
                chunks = padding.pad(chunks, *layout(encoder, pack))
            try:
                size = write_chunks(encoder.encode_bytes(chunks), output)
            except SymbolError as fault:
                raise InputError(f"{input_name(source)}: {fault}; --pack fits any file to this field") from None
        report_size(size, output, as_json)
