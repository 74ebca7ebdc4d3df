"""The *entry* of a kernel: a function in LLVM's IR that CPython calls as it would one written in C.

It is `PyObject *entry(PyObject *otherwise, PyObject **arguments, Py_ssize_t count)`. It checks the arguments against
the signature, takes their memory, and calls the kernel without the GIL. If an argument does not fit, it calls
`otherwise` with them all. It reads arrays straight from NumPy 2's structures, which are part of NumPy's stable ABI.
"""

import sys
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils

from planecode.algorithms.kernels.loading.signatures import Array, Buffer, Buffers, Scalar, Signature, Tuple, Type

Value = Any  # of LLVM
_BYTE, _INT, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
_VOID = ir.VoidType()

# Offsets in bytes: in any object, in bytes, in a tuple, in an array, in its dtype, and in a Py_buffer.
_HEAD = object.__basicsize__
_TYPE, _LENGTH = _HEAD - 8, _HEAD
_BYTES_DATA = bytes.__basicsize__ - 1
_TUPLE_ITEMS = tuple.__basicsize__
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _DTYPE, _FLAGS = (_HEAD + offset for offset in (0, 8, 16, 24, 40, 48))
_KIND, _BYTE_ORDER, _ITEM_SIZE = (_HEAD + offset for offset in (8, 10, 24))
_VIEW_DATA, _VIEW_OWNER, _VIEW_SIZE, _VIEW_DIMENSIONS, _VIEW_FORMAT, _VIEW_BYTES = 0, 8, 16, 36, 40, 80

_C_CONTIGUOUS, _WRITEABLE = 0x1, 0x400  # an array's flags
_VIEW_WRITABLE, _VIEW_CONTIGUOUS_WITH_FORMAT = 0x1, 0x3C  # what to ask of the buffer protocol
_FOREIGN_ORDER = ">" if sys.byteorder == "little" else "<"
_ITEM_BYTES = 16 + _VIEW_BYTES  # for each of a list of buffers: its address, its size and its view
_ITEMS_ON_STACK = 32


def numba_type(kind: Type) -> Any:
    """What the kernel sees."""
    if isinstance(kind, Scalar):
        return numba.from_dtype(kind.dtype)
    if isinstance(kind, Tuple):
        return types.Tuple([numba_type(member) for member in kind.members])
    if isinstance(kind, Array):
        return types.Array(numba_type(kind.element), kind.dimensions, kind.layout, readonly=not kind.is_written)
    if isinstance(kind, Buffer):
        return types.Array(numba_type(kind.element), 1, "C", readonly=not kind.is_written)
    if isinstance(kind, Buffers):
        return types.UniTuple(types.Array(types.int64, 1, "C"), 2)
    return types.none


class _Entry:
    """Writes one entry. Every `take_` method checks an object, and gives it in the form that Numba passes."""

    def __init__(self, context: Any, symbol: str) -> None:
        self.context = context
        self.module = ir.Module(symbol)
        kind = ir.FunctionType(_POINTER, [_POINTER, _POINTER, _WORD])
        self.function = ir.Function(self.module, kind, symbol)
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.mismatch = self.function.append_basic_block("mismatch")
        self.releases: list[Callable[[], None]] = []  # each must be harmless if nothing has been taken yet

    def call(self, name: str, result: Any, *arguments: Value) -> Value:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.builder.call(cgutils.get_or_insert_function(self.module, kind, name), arguments)

    def known(self, name: str) -> Value:
        """One of the objects that the linker names."""
        symbol = f"planecode_{name}"
        return self.module.globals.get(symbol) or ir.GlobalVariable(self.module, _BYTE, symbol)

    def at(self, base: Value, offset: Any, kind: Any = _BYTE) -> Value:
        place = self.builder.gep(base, [_WORD(offset) if isinstance(offset, int) else offset])
        return self.builder.bitcast(place, kind.as_pointer())

    def read(self, base: Value, offset: Any, kind: Any = _POINTER) -> Value:
        return self.builder.load(self.at(base, offset, kind))

    def equal(self, a: Value, b: Any) -> Value:
        return self.builder.icmp_unsigned("==", a, a.type(b) if b is None or isinstance(b, int) else b)

    def differ(self, a: Value, b: Any) -> Value:
        return self.builder.not_(self.equal(a, b))

    def variable(self, kind: Any) -> Value:
        """It is zero from the start of the entry."""
        with self.builder.goto_entry_block():
            place = self.builder.alloca(kind)
            self.builder.store(kind(None), place)
        return place

    def stack_bytes(self, count: int) -> Value:
        with self.builder.goto_entry_block():
            return self.builder.bitcast(self.builder.alloca(ir.ArrayType(_WORD, count // 8)), _POINTER)

    def require(self, condition: Value) -> None:
        passed = self.function.append_basic_block()
        self.builder.cbranch(condition, passed, self.mismatch).set_weights([99, 1])
        self.builder.position_at_end(passed)

    def require_no_error(self, result: Value) -> None:
        """After a conversion that gives -1 when it fails."""
        compare = self.builder.icmp_signed if isinstance(result.type, ir.IntType) else self.builder.fcmp_ordered
        with cgutils.if_unlikely(self.builder, compare("==", result, result.type(-1))):
            self.require(self.equal(self.call("PyErr_Occurred", _POINTER), None))

    def is_exactly(self, value: Value, name: str) -> Value:
        return self.equal(self.read(value, _TYPE), self.known(name))

    def is_subclassed(self, value: Value, name: str) -> Value:
        return self.differ(self.call("PyType_IsSubtype", _INT, self.read(value, _TYPE), self.known(name)), 0)

    def require_instance(self, value: Value, name: str) -> None:
        with cgutils.if_unlikely(self.builder, self.builder.not_(self.is_exactly(value, name))):
            self.require(self.is_subclassed(value, name))

    def take(self, kind: Type, value: Value) -> Value:
        if isinstance(kind, Scalar):
            return self.take_scalar(kind, value)
        if isinstance(kind, Tuple):
            return self.take_tuple(kind, value)
        if isinstance(kind, Array):
            return self.take_array(kind, value)
        if isinstance(kind, Buffer):
            return self.take_buffer(kind, value)
        if isinstance(kind, Buffers):
            return self.take_buffers(kind, value)
        raise TypeError(f"a kernel cannot take {kind}")

    def take_scalar(self, kind: Scalar, value: Value) -> Value:
        if kind.dtype.kind == "b":
            truth = self.call("PyObject_IsTrue", _INT, value)
            self.require(self.differ(truth, -1))
            return self.differ(truth, 0)
        if kind.dtype.kind == "f":
            number = self.call("PyFloat_AsDouble", ir.DoubleType(), value)
            self.require_no_error(number)
            return self.context.cast(self.builder, number, types.float64, numba_type(kind))
        number = self.builder.call(_integer_reader(self.module), [value])
        self.require_no_error(number)
        return self.builder.trunc(number, ir.IntType(kind.bitwidth))

    def take_tuple(self, kind: Tuple, value: Value) -> Value:
        self.require_instance(value, "tuple")
        self.require(self.equal(self.read(value, _LENGTH, _WORD), len(kind.members)))
        members = [self.take(member, self.read(value, _TUPLE_ITEMS + 8 * i)) for i, member in enumerate(kind.members)]
        return self.context.make_tuple(self.builder, numba_type(kind), members)

    def check_array(self, kind: Array, array: Value) -> None:
        dtype = self.read(array, _DTYPE)
        flags = _INT((_C_CONTIGUOUS if kind.layout == "C" else 0) | (_WRITEABLE if kind.is_written else 0))
        conditions = [
            self.equal(self.read(array, _DIMENSIONS, _INT), kind.dimensions),
            self.equal(self.builder.and_(self.read(array, _FLAGS, _INT), flags), flags),
            self.equal(self.read(dtype, _KIND, _BYTE), ord(kind.element.dtype.kind)),
            self.equal(self.read(dtype, _ITEM_SIZE, _WORD), kind.element.dtype.itemsize),
            self.differ(self.read(dtype, _BYTE_ORDER, _BYTE), ord(_FOREIGN_ORDER)),
        ]
        for condition in conditions:
            self.require(condition)

    def per_axis(self, array: Value, offset: int, dimensions: int) -> list[Value]:
        return [self.read(self.read(array, offset), 8 * axis, _WORD) for axis in range(dimensions)]

    def as_array(self, seen: Any, data: Value, shape: list[Value], strides: list[Value] | None = None) -> Value:
        """A borrowed array of Numba's. Without strides it is contiguous."""
        item_size = _WORD(self.context.get_abi_sizeof(self.context.get_data_type(seen.dtype)))
        if strides is None:
            strides = [item_size] if shape else []
            for length in reversed(shape[1:]):
                strides.insert(0, self.builder.mul(strides[0], length))
        array = self.context.make_array(seen)(self.context, self.builder)
        data = self.builder.bitcast(data, array.data.type)
        self.context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None)
        return array._getvalue()

    def take_array(self, kind: Array, value: Value) -> Value:
        self.require_instance(value, "ndarray")
        self.check_array(kind, value)
        shape = self.per_axis(value, _SHAPE, kind.dimensions)
        strides = self.per_axis(value, _STRIDES, kind.dimensions) if kind.layout == "A" else None
        return self.as_array(numba_type(kind), self.read(value, _DATA), shape, strides)

    def export(self, kind: Buffer, value: Value, view: Value) -> None:
        """Fill a view by the buffer protocol, which keeps the memory in place until the view is released."""
        self.require(self.builder.not_(self.is_subclassed(value, "ndarray")))  # a masked array is more than its memory
        asked = _INT(_VIEW_CONTIGUOUS_WITH_FORMAT | (_VIEW_WRITABLE if kind.is_written else 0))
        self.require(self.equal(self.call("PyObject_GetBuffer", _INT, value, view, asked), 0))
        self.require(self.equal(self.read(view, _VIEW_DIMENSIONS, _INT), 1))
        letters = self.read(view, _VIEW_FORMAT)
        with self.builder.if_then(self.differ(letters, None)):
            letter = self.read(letters, 0, _BYTE)
            is_element = self.equal(letter, ord(kind.element.dtype.char))
            self.require(self.builder.or_(is_element, self.equal(letter, ord("B"))))
            self.require(self.equal(self.read(letters, 1, _BYTE), 0))

    def find_memory(self, kind: Buffer, value: Value, view: Value) -> tuple[Value, Value]:
        """The address and the size in bytes. Arrays and `bytes` need no export, and leave the view without an owner."""
        item_size = _WORD(kind.element.dtype.itemsize)

        def note(data: Value, size: Value) -> None:
            self.builder.store(data, self.at(view, _VIEW_DATA, _POINTER))
            self.builder.store(size, self.at(view, _VIEW_SIZE, _WORD))

        with self.builder.if_else(self.is_exactly(value, "ndarray")) as (array, other):
            with array:
                self.check_array(Array(kind.element, 1, "C", kind.is_written), value)
                note(self.read(value, _DATA), self.builder.mul(self.per_axis(value, _SHAPE, 1)[0], item_size))
            with other:
                is_bytes = cgutils.false_bit if kind.is_written else self.is_exactly(value, "bytes")
                with self.builder.if_else(is_bytes) as (plain, exporter):
                    with plain:
                        note(self.at(value, _BYTES_DATA), self.read(value, _LENGTH, _WORD))
                    with exporter:
                        self.export(kind, value, view)
        size = self.read(view, _VIEW_SIZE, _WORD)
        self.require(self.equal(self.builder.urem(size, item_size), 0))
        return self.read(view, _VIEW_DATA), size

    def clear_view(self, view: Value) -> None:
        self.builder.store(_POINTER(None), self.at(view, _VIEW_OWNER, _POINTER))

    def release_view(self, view: Value) -> None:
        with self.builder.if_then(self.differ(self.read(view, _VIEW_OWNER), None)):
            self.call("PyBuffer_Release", _VOID, view)

    def take_buffer(self, kind: Buffer, value: Value) -> Value:
        view = self.stack_bytes(_VIEW_BYTES)
        with self.builder.goto_entry_block():
            self.clear_view(view)
        self.releases.append(lambda: self.release_view(view))
        data, size = self.find_memory(kind, value, view)
        return self.as_array(numba_type(kind), data, [self.builder.udiv(size, _WORD(kind.element.dtype.itemsize))])

    def take_buffers(self, kind: Buffers, value: Value) -> Value:
        """The table has all the addresses, then all the sizes, then all the views."""
        builder = self.builder
        on_stack = self.stack_bytes(_ITEMS_ON_STACK * _ITEM_BYTES)
        items, on_heap, table = (self.variable(_POINTER) for _ in range(3))
        count, views_in_use = (self.variable(_WORD) for _ in range(2))

        def cell(column: int, index: Value, width: int = 8) -> Value:
            start = builder.mul(builder.load(count), _WORD(8 * column))
            return self.at(builder.load(table), builder.add(start, builder.mul(index, _WORD(width))))

        def make_table(length: Value) -> None:
            builder.store(length, count)
            builder.store(on_stack, table)
            with builder.if_then(builder.icmp_unsigned(">", length, _WORD(_ITEMS_ON_STACK))):
                memory = self.call("PyMem_Calloc", _POINTER, length, _WORD(_ITEM_BYTES))
                self.require(self.differ(memory, None))
                builder.store(memory, on_heap)
                builder.store(memory, table)

        def note(index: Value, data: Value, size: Value) -> None:
            builder.store(data, self.at(cell(0, index), 0, _POINTER))
            builder.store(size, self.at(cell(1, index), 0, _WORD))

        def list_rows() -> None:
            self.check_array(Array(kind.item.element, 2, "A", kind.item.is_written), value)
            rows, width = self.per_axis(value, _SHAPE, 2)
            pitch, step = self.per_axis(value, _STRIDES, 2)
            item_size = _WORD(kind.item.element.dtype.itemsize)
            has_no_step = builder.or_(builder.icmp_signed("<", width, _WORD(2)), self.equal(rows, 0))
            self.require(builder.or_(has_no_step, self.equal(step, item_size)))
            make_table(rows)
            with cgutils.for_range(builder, rows) as loop:
                row = self.at(self.read(value, _DATA), builder.mul(loop.index, pitch))
                note(loop.index, row, builder.mul(width, item_size))

        def list_items() -> None:
            self.require(builder.or_(self.is_exactly(value, "list"), self.is_exactly(value, "tuple")))
            # The copy keeps the items alive if another thread changes the list while the kernel runs.
            copy = self.call("PySequence_Tuple", _POINTER, value)
            self.require(self.differ(copy, None))
            builder.store(copy, items)
            make_table(self.read(copy, _LENGTH, _WORD))
            with cgutils.for_range(builder, builder.load(count)) as loop:
                item = self.read(self.at(copy, _TUPLE_ITEMS), builder.mul(loop.index, _WORD(8)))
                view = cell(2, loop.index, _VIEW_BYTES)
                self.clear_view(view)
                builder.store(builder.add(loop.index, _WORD(1)), views_in_use)
                note(loop.index, _POINTER(None), _WORD(-1))
                with builder.if_then(self.differ(item, self.known("None"))):
                    note(loop.index, *self.find_memory(kind.item, item, view))

        def release() -> None:
            with cgutils.for_range(builder, builder.load(views_in_use)) as loop:
                self.release_view(cell(2, loop.index, _VIEW_BYTES))
            self.call("PyMem_Free", _VOID, builder.load(on_heap))
            self.call("Py_DecRef", _VOID, builder.load(items))

        self.releases.append(release)
        with builder.if_else(self.is_exactly(value, "ndarray")) as (array, sequence):
            with array:
                list_rows()
            with sequence:
                list_items()
        seen = numba_type(kind)
        columns = [self.as_array(seen.dtype, cell(column, _WORD(0)), [builder.load(count)]) for column in (0, 1)]
        return self.context.make_tuple(builder, seen, columns)

    def give(self, kind: Type, value: Value) -> Value:
        """A result as a new reference, or null with an exception set."""
        if isinstance(kind, Tuple):
            members = [self.give(member, self.builder.extract_value(value, i)) for i, member in enumerate(kind.members)]
            text = self.context.insert_const_string(self.module, f"({'N' * len(members)})")
            build = ir.FunctionType(_POINTER, [_POINTER], var_arg=True)
            function = cgutils.get_or_insert_function(self.module, build, "Py_BuildValue")
            return self.builder.call(function, [text, *members])
        if isinstance(kind, Scalar):
            name, wide = {
                "b": ("PyBool_FromLong", types.long_),
                "i": ("PyLong_FromLongLong", types.int64),
                "u": ("PyLong_FromUnsignedLongLong", types.uint64),
                "f": ("PyFloat_FromDouble", types.float64),
            }[kind.dtype.kind]
            return self.call(name, _POINTER, self.context.cast(self.builder, value, numba_type(kind), wide))
        if numba_type(kind) != types.none:
            raise TypeError(f"a kernel cannot return {kind}")
        self.call("Py_IncRef", _VOID, self.known("None"))
        return self.known("None")

    def call_object(self, function: Value, arguments: Value, count: Value) -> Value:
        return self.call("PyObject_Vectorcall", _POINTER, function, arguments, count, _POINTER(None))

    def raise_failure(self, status: Any) -> None:
        """Hand Numba's description of the exception to the linker, which raises it."""
        failure = self.builder.load(status.excinfoptr)
        text = self.builder.extract_value(failure, 0)
        length = self.builder.sext(self.builder.extract_value(failure, 1), _WORD)
        description = self.call("PyBytes_FromStringAndSize", _POINTER, text, length)
        with self.builder.if_then(self.differ(description, None)):
            arguments = self.variable(_POINTER)
            self.builder.store(description, arguments)
            self.call_object(self.known("raise_failure"), self.builder.bitcast(arguments, _POINTER), _WORD(1))
            self.call("Py_DecRef", _VOID, description)
        self.builder.ret(_POINTER(None))

    def release(self) -> None:
        for release in self.releases:
            release()


def _integer_reader(module: Any) -> Value:
    """A function that gives the low 64 bits of an integer from -2^63 to 2^64 - 1, or else -1 with an exception set."""
    if "read_integer" in module.globals:
        return module.globals["read_integer"]
    function = ir.Function(module, ir.FunctionType(_WORD, [_POINTER]), "read_integer")
    function.attributes.add("noinline")
    builder = ir.IRBuilder(function.append_basic_block())

    def call(name: str, result: Any, *arguments: Value) -> Value:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return builder.call(cgutils.get_or_insert_function(module, kind, name), arguments)

    overflow = builder.alloca(_INT)
    small = call("PyLong_AsLongLongAndOverflow", _WORD, function.args[0], overflow)
    with builder.if_then(cgutils.is_null(builder, builder.load(overflow))):
        builder.ret(small)
    integer = call("PyNumber_Index", _POINTER, function.args[0])
    with builder.if_then(cgutils.is_null(builder, integer)):
        builder.ret(_WORD(-1))
    large = call("PyLong_AsUnsignedLongLong", _WORD, integer)
    call("Py_DecRef", _VOID, integer)
    builder.ret(large)
    return function


def build_entry(compiled: Any, signature: Signature, symbol: str, holds_gil: bool) -> Any:
    """A module with the entry of a function that Numba has compiled."""
    context = compiled.target_context
    entry = _Entry(context, symbol)
    builder = entry.builder
    otherwise, arguments, count = entry.function.args
    entry.require(entry.equal(count, len(signature.arguments)))
    values = [entry.take(kind, entry.read(arguments, 8 * i)) for i, kind in enumerate(signature.arguments)]

    body = context.declare_function(entry.module, compiled.fndesc)
    thread = None if holds_gil else entry.call("PyEval_SaveThread", _POINTER)
    status, result = context.call_conv.call_function(
        builder, body, compiled.fndesc.restype, compiled.fndesc.argtypes, values
    )
    if thread is not None:
        entry.call("PyEval_RestoreThread", _VOID, thread)
    entry.release()
    with cgutils.if_unlikely(builder, status.is_user_exc):
        entry.raise_failure(status)
    with cgutils.if_unlikely(builder, status.is_error):
        builder.ret(_POINTER(None))
    builder.ret(entry.give(signature.result, result))

    builder.position_at_end(entry.mismatch)
    entry.call("PyErr_Clear", _VOID)
    entry.release()
    builder.ret(entry.call_object(otherwise, arguments, count))
    return entry.module
