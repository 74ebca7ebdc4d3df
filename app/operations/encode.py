"""From messages to codewords."""

from planecode.app.operations import examples
from planecode.app.operations.forms import Codewords, Messages
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Stream, StreamEffort

MESSAGES = Body("Messages", BodyMember("messages", Messages("Matrix"), example=[examples.MESSAGE]))

ENCODE = Operation(
    name="encode",
    summary="One codeword for each message.",
    input=MESSAGES,
    example=[examples.MESSAGE],
    output=Body("Codewords", BodyMember("codewords", Codewords("Matrix"), example=[examples.CODEWORD])),
    cost=lambda timings, demand: Effort(demand.rows * timings.encode, demand.rows * demand.length),
    run=lambda code, messages: code.encode(messages),
    stream=Stream(
        summary="Encode a message a line, or symbols back to back. A fault in mid-stream breaks the answer off.",
        example=(examples.MESSAGE, examples.CODEWORD),
        cost=lambda timings: StreamEffort(timings.encode),
        on_bytes=lambda code, data, byteorder, erased: code.encode_bytes(data, byteorder),
        on_bits=lambda code, rows, erased: (code.packed.encode(rows), None),
    ),
)
