"""The two halves of a transposition of 64 rows of one- or two-byte symbols. Each holds eight registers at a time."""

from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import BYTE
from planecode.algorithms.kernels.binary.registers import WIDTH
from planecode.algorithms.kernels.binary.symbols import write_vector, zip_pieces
from planecode.algorithms.kernels.jit import (
    intrinsic,
    types,
)

_REGISTER = ir.VectorType(BYTE, WIDTH)
_GROUP = 16  # bytes within which every vector unit moves single bytes quickly


def _register(builder: Any, start: Any, index: int, stride: Any, part: int = 0) -> Any:
    first = builder.bitcast(builder.gep(start, [builder.mul(stride, stride.type(index))]), _REGISTER.as_pointer())
    return builder.gep(first, [stride.type(part)])


def _shuffled(builder: Any, registers: list[Any], unit: int, span: int) -> list[Any]:
    """Within each `span` bytes: the first pieces of `unit` bytes of all registers, then the second ones, and so on."""
    half = len(registers) // 2
    for _ in range(half.bit_length()):
        pairs = zip(registers[:half], registers[half:], strict=True)
        registers = [zipped for a, b in pairs for zipped in zip_pieces(builder, a, b, unit, span)]
    return registers


@intrinsic
def weave_band(_: Any, source: Any, pitch: Any, work: Any, stride: Any) -> Any:
    """A register from each of eight rows. Register i of `work` gets the i-th eighth of each group, column by column."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        rows = [builder.load(_register(builder, arguments[0], i, arguments[1]), align=1) for i in range(8)]
        for i, woven in enumerate(_shuffled(builder, rows, source.dtype.bitwidth // 8, _GROUP)):
            builder.store(woven, _register(builder, arguments[2], i, arguments[3]), align=1)

    return types.none(source, types.intp, work, types.intp), emit


def _joiner(streaming: bool) -> Any:
    def join_bands(_: Any, work: Any, stride: Any, target: Any, pitch: Any) -> Any:
        """One woven register from each of eight bands. Each of its columns becomes 64 symbols of a row of `target`."""
        in_group, groups = _GROUP * 8 // work.dtype.bitwidth, WIDTH // _GROUP

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            bands = [builder.load(_register(builder, arguments[0], i, arguments[1]), align=1) for i in range(8)]
            columns = [bands]
            if in_group == _GROUP:  # then a group holds two columns of eight bytes
                pairs = [zip_pieces(builder, bands[i], bands[i + 1], 8, _GROUP) for i in range(0, 8, 2)]
                columns = [[pair[half] for pair in pairs] for half in (0, 1)]
            for column, pieces in enumerate(columns):
                parts = [
                    _shuffled(builder, pieces[i : i + groups], _GROUP, WIDTH) for i in range(0, len(pieces), groups)
                ]
                for group in range(groups):
                    for index, part in enumerate(parts):
                        address = _register(builder, arguments[2], group * in_group + column, arguments[3], index)
                        write_vector(builder, part[group], address, streaming)

        return types.none(work, types.intp, target, types.intp), emit

    return intrinsic(join_bands)


# The second goes past the caches, to 64-byte boundaries. It reads no line first. Call `fence` after the last.
join_bands, stream_bands = _joiner(streaming=False), _joiner(streaming=True)
