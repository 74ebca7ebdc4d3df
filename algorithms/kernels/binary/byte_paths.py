"""The three ways to multiply 64 bytes by an 8 × 8 bit matrix, and which of them this CPU has.

Multiplying by a constant of GF(2^m) is linear over GF(2), whatever the modulus, so it is one such matrix for
m ≤ 8 and four for m ≤ 16. Each path keeps its matrices in an array of its own dtype, and that dtype selects the
instructions when a kernel is compiled.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import cgutils, int8, uint8, uint64
from planecode.algorithms.kernels.loading.cpu import cpu_features
from planecode.algorithms.kernels.vector import shuffle

Kernels = TypeVar("Kernels")
LANES = 64  # symbols in a vector
BYTE = ir.IntType(8)
WORD = ir.IntType(32)
BYTES = ir.VectorType(BYTE, LANES)
_TABLE_TYPES = {"gfni": uint64, "shuffle": uint8, "portable": int8}
# By a table's dtype: how many pieces a matrix has, and the bytes of each. A piece is repeated to fill a vector.
_PIECES = {"uint64": (1, 8), "uint8": (2, 16), "int8": (8, 1)}

# For each path, widest first: the CPU features it needs, the register's bytes, and LLVM's name for the instruction.
_INSTRUCTIONS = {
    "gfni": [
        ({"gfni", "avx512bw"}, 64, "llvm.x86.vgf2p8affineqb.512"),
        ({"gfni", "avx2"}, 32, "llvm.x86.vgf2p8affineqb.256"),
        ({"gfni", "sse2"}, 16, "llvm.x86.vgf2p8affineqb.128"),
    ],
    "shuffle": [
        ({"avx512bw"}, 64, "llvm.x86.avx512.pshuf.b.512"),
        ({"avx2"}, 32, "llvm.x86.avx2.pshuf.b"),
        ({"ssse3"}, 16, "llvm.x86.ssse3.pshuf.b.128"),
        ({"neon"}, 16, "llvm.aarch64.neon.tbl1.v16i8"),
    ],
}


def _instruction(path: str) -> tuple[int, str] | None:
    features = cpu_features()
    return next(((width, name) for needs, width, name in _INSTRUCTIONS[path] if needs <= features), None)


def register_bytes() -> int:
    """The width of this CPU's registers of bytes. A loop that holds many vectors spills if they are wider."""
    instruction = _instruction("shuffle")
    return instruction[0] if instruction else 16


def available_paths() -> list[str]:
    """The paths that this CPU can run, fastest first."""
    return [path for path in _INSTRUCTIONS if _instruction(path)] + ["portable"]


def for_each_path(declare: Callable[[str], Kernels]) -> Callable[[str], Kernels]:
    """Declare kernels once for each path. Those of the fastest are declared at import, and so are compiled ahead."""
    declared = cache(declare)
    declared(available_paths()[0])
    return declared


def table_type(path: str) -> Any:
    return _TABLE_TYPES[path]


def matrix_table(path: str, columns: np.ndarray) -> np.ndarray:
    """Bit matrices in a path's form. columns[i, b] is the byte that matrix i makes of the byte 2^b."""
    if path == "gfni":
        bits = np.unpackbits(columns[:, None, :], axis=1)  # the instruction wants the top bit's row first
        columns = np.packbits(bits, axis=2, bitorder="little")
    elif path == "shuffle":
        halves = columns.reshape(-1, 4)
        columns = np.zeros((len(halves), 1), np.uint8)
        for bit in range(4):
            columns = np.hstack([columns, columns ^ halves[:, bit : bit + 1]])
    return np.ascontiguousarray(columns).reshape(-1).view(table_type(path).name)


def _every_byte(like: Any, value: int) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)


def _by_register(builder: Any, path: str, a: Any, b: Any, *constants: Any) -> Any:
    """A path's instruction on a vector, in as many registers as that takes."""
    instruction = _instruction(path)
    assert instruction, f"this CPU has no {path} path"
    width, name = instruction
    register = ir.VectorType(BYTE, width)
    signature = ir.FunctionType(register, [register, register, *(constant.type for constant in constants)])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    parts = [
        builder.call(function, [*(shuffle(builder, v, v, range(at, at + width)) for v in (a, b)), *constants])
        for at in range(0, a.type.count, width)
    ]
    while len(parts) > 1:
        parts = [shuffle(builder, x, y, range(2 * x.type.count)) for x, y in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


def vectors_in_matrix(entry_type: Any) -> int:
    return _PIECES[entry_type.name][0]


def load_matrix(builder: Any, entry_type: Any, table: Any, index: Any, lanes: int = LANES) -> list[Any]:
    """Matrix `index` of a table, as the vectors that `apply_matrix` takes."""
    count, size = _PIECES[entry_type.name]
    piece_type = ir.VectorType(ir.IntType(entry_type.bitwidth), size * 8 // entry_type.bitwidth)
    first = builder.gep(builder.bitcast(table, piece_type.as_pointer()), [builder.mul(index, index.type(count))])
    pieces = [builder.load(builder.gep(first, [WORD(i)]), align=1) for i in range(count)]
    repeated = list(range(piece_type.count)) * (lanes // size)
    return [builder.bitcast(shuffle(builder, piece, piece, repeated), ir.VectorType(BYTE, lanes)) for piece in pieces]


def apply_matrix(builder: Any, matrix: list[Any], x: Any) -> Any:
    if len(matrix) == 1:
        return _by_register(builder, "gfni", x, matrix[0], BYTE(0))
    if len(matrix) == 2:
        low = _by_register(builder, "shuffle", matrix[0], builder.and_(x, _every_byte(x, 15)))
        return builder.xor(low, _by_register(builder, "shuffle", matrix[1], builder.lshr(x, _every_byte(x, 4))))
    total = _every_byte(x, 0)
    for column in reversed(matrix):
        top_bit = builder.ashr(x, _every_byte(x, 7))
        total = builder.xor(total, builder.and_(top_bit, column))
        x = builder.add(x, x)
    return total
