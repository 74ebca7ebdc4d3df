"""The types of kernels' arguments and results. They need no Numba, and `entry` checks the same things natively."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np


class Type:
    """Two types are the same if their names are."""

    name: str

    def accepts(self, value: Any) -> bool:
        """Whether a signature with this type is the one to load for the value. The entry has the last word."""
        raise NotImplementedError

    def __call__(self, *arguments: "Type") -> "Signature":
        """The signature that has this result."""
        for argument in arguments:
            if not isinstance(argument, Type):
                raise TypeError(f"a kernel's signature takes the types of kernels.jit, and {argument!r} is not one")
        return Signature(self, arguments)

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Type) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)


class Signature(NamedTuple):
    result: Type
    arguments: tuple[Type, ...]

    def begins_with(self, values: tuple[Any, ...]) -> bool:
        pairs = zip(self.arguments, values, strict=False)
        return len(values) <= len(self.arguments) and all(kind.accepts(value) for kind, value in pairs)

    def accepts(self, values: tuple[Any, ...]) -> bool:
        return len(values) == len(self.arguments) and self.begins_with(values)


class Void(Type):
    name = "void"


class Scalar(Type):
    """An integer from -2^63 to 2^64 - 1 is cut to the type's width."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.dtype = np.dtype(name)
        self.bitwidth = 8 * self.dtype.itemsize

    def accepts(self, value: Any) -> bool:
        if isinstance(value, np.ndarray) and value.ndim:
            return False
        return self.dtype.kind == "b" or hasattr(value, "__float__" if self.dtype.kind == "f" else "__index__")

    @property
    def _numba_type_(self) -> Any:
        """Inside a kernel, the type is a cast."""
        import numba

        return numba.types.NumberClass(numba.from_dtype(self.dtype))


class Tuple(Type):
    def __init__(self, members: Iterable[Type]) -> None:
        self.members = tuple(members)
        self.name = repr(self.members)

    def accepts(self, value: Any) -> bool:
        return isinstance(value, tuple) and void(*self.members).accepts(value)


class UniTuple(Tuple):
    def __init__(self, member: Type, count: int) -> None:
        super().__init__([member] * count)


class Array(Type):
    """A NumPy array. Its layout is "C" if it must be contiguous, and "A" if it may have any strides."""

    def __init__(self, element: Scalar, dimensions: int, layout: str, is_written: bool) -> None:
        if layout not in ("C", "A"):
            raise ValueError(f'the layout of an array is "C" or "A", not {layout!r}')
        self.element = element
        self.dimensions = dimensions
        self.layout = layout
        self.is_written = is_written
        self.name = f"{'writes' if is_written else 'reads'}({element}, {dimensions}, {layout})"

    def accepts(self, value: Any) -> bool:
        return (
            isinstance(value, np.ndarray)
            and value.dtype == self.element.dtype
            and value.ndim == self.dimensions
            and (self.layout == "A" or value.flags.c_contiguous)
            and (value.flags.writeable or not self.is_written)
        )


class Buffer(Type):
    """Contiguous memory of one dimension, which the kernel sees as an array. It may lie at any address.

    It is an `ndarray` (of no subclass) of these elements, or another object with the buffer protocol, such as `bytes`,
    whose items are these elements or unsigned bytes. Its size is a whole number of elements.
    """

    def __init__(self, element: Scalar, is_written: bool) -> None:
        self.element = element
        self.is_written = is_written
        self.name = f"{'writes' if is_written else 'reads'}_buffer({element})"

    def accepts(self, value: Any) -> bool:
        if isinstance(value, np.ndarray):
            return type(value) is np.ndarray and Array(self.element, 1, "C", self.is_written).accepts(value)
        try:
            view = memoryview(value)
        except (TypeError, ValueError, BufferError):
            return False
        with view:
            return (
                view.ndim == 1
                and view.c_contiguous
                and view.format in ("B", self.element.dtype.char)
                and view.nbytes % self.element.dtype.itemsize == 0
                and not (view.readonly and self.is_written)
            )


class Buffers(Type):
    """A list or tuple in which each item is a `Buffer` or None; or an `ndarray` of contiguous rows.

    The kernel sees two arrays of int64, which it may overwrite: the addresses, and the sizes in bytes. None has the
    address 0 and the size -1. The kernel must check the sizes, and any overlap that matters to it.
    """

    def __init__(self, element: Scalar, is_written: bool) -> None:
        self.item = Buffer(element, is_written)
        self.name = f"{'writes' if is_written else 'reads'}_buffers({element})"

    def accepts(self, value: Any) -> bool:
        if type(value) is np.ndarray:
            rows = Array(self.item.element, 2, "A", self.item.is_written)
            return rows.accepts(value) and (value.shape[1] < 2 or not value.size or value.strides[1] == value.itemsize)
        return type(value) in (list, tuple) and all(item is None or self.item.accepts(item) for item in value)


void = Void()
boolean = Scalar("bool")
int8, int16, int32, int64 = (Scalar(f"int{bits}") for bits in (8, 16, 32, 64))
uint8, uint16, uint32, uint64 = (Scalar(f"uint{bits}") for bits in (8, 16, 32, 64))
float32, float64 = (Scalar(f"float{bits}") for bits in (32, 64))


def reads(element: Scalar, dimensions: int = 1, layout: str = "C") -> Array:
    """The type of an array that a kernel only reads, so that a view of received bytes is accepted too."""
    return Array(element, dimensions, layout, is_written=False)


def writes(element: Scalar, dimensions: int = 1, layout: str = "C") -> Array:
    """The type of an array that a kernel fills."""
    return Array(element, dimensions, layout, is_written=True)


def reads_buffer(element: Scalar = uint8) -> Buffer:
    return Buffer(element, is_written=False)


def writes_buffer(element: Scalar = uint8) -> Buffer:
    return Buffer(element, is_written=True)


def reads_buffers(element: Scalar = uint8) -> Buffers:
    return Buffers(element, is_written=False)


def writes_buffers(element: Scalar = uint8) -> Buffers:
    return Buffers(element, is_written=True)
