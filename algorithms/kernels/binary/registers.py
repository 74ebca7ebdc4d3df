"""The symbols of `symbols`, as many as one register holds. Its `store`, `plus` and `times` take these too."""

from typing import Any

from planecode.algorithms.kernels.binary.byte_paths import register_bytes
from planecode.algorithms.kernels.binary.symbols import factor_maker, loader, zero_maker
from planecode.algorithms.kernels.jit import (
    intrinsic,
    types,
)

WIDTH = register_bytes()
load, load_planes = loader(False, WIDTH), loader(True, WIDTH)
zeros, factor = zero_maker(WIDTH), factor_maker(WIDTH)


@intrinsic
def at_address(_: Any, address: Any, like: Any) -> Any:
    """A number as a pointer of the type of `like`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], arguments[1].type)

    return like(types.intp, like), emit
