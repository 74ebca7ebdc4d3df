"""`symbols` for as many elements as one register holds, so that a loop with many live values does not spill them.

`store`, `plus` and `times` of `symbols` take these too. The planes in scratch memory are then a register long.
"""

from typing import Any

from planecode.algorithms.kernels.binary.byte_paths import register_bytes
from planecode.algorithms.kernels.binary.symbols import factor_maker, loader, zero_maker
from planecode.algorithms.kernels.jit import intrinsic, types

REGISTER_BYTES = register_bytes()
load = loader(False, REGISTER_BYTES)
load_planes = loader(True, REGISTER_BYTES)
zeros = zero_maker(REGISTER_BYTES)
factor = factor_maker(REGISTER_BYTES)


@intrinsic
def at_address(_: Any, address: Any, like: Any) -> Any:
    """A number as a pointer of the type of `like`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], arguments[1].type)

    return like(types.intp, like), emit
