"""Loads the simplest object code without LLVM, which takes longer to start than a short command takes to run.

On x86-64 Linux, LLVM makes a kernel of read-only sections whose only relocations are whole addresses. Loading one is
to copy those sections into memory and to fill in the addresses. Anything else is left to LLVM.
"""

import ctypes
import mmap
import struct
import sys
from collections.abc import Callable
from typing import NamedTuple

_MAGIC = b"\x7fELF\x02\x01"  # 64 bits, little-endian
_X86_64 = 62
_PROGRAM_DATA, _SYMBOL_TABLE, _RELOCATIONS = 1, 2, 4  # kinds of section
_WRITTEN, _LOADED = 1, 2  # flags of a section
_UNDEFINED = 0  # the section of a symbol that the process must supply
_WHOLE_ADDRESS = 1  # R_X86_64_64


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int  # of a symbol table: the section of its names
    applies_to: int  # of relocations
    alignment: int
    entry_size: int


class _Unsupported(Exception):
    """It needs a real linker."""


class _Object:
    def __init__(self, code: bytes) -> None:
        if sys.platform != "linux" or not code.startswith(_MAGIC) or struct.unpack_from("<H", code, 18) != (_X86_64,):
            raise _Unsupported
        table, count = struct.unpack_from("<Q12xH", code, 40)
        self.code = code
        self.sections = [_Section(*struct.unpack_from("<IIQQQQIIQQ", code, table + 64 * i)) for i in range(count)]
        [symbols] = [section for section in self.sections if section.kind == _SYMBOL_TABLE]
        names = self.content(self.sections[symbols.link])
        # Each has a name, a section and an offset in that.
        self.symbols = [
            (names[name : names.index(0, name)].decode(), section, offset)
            for name, section, offset in struct.iter_unpack("<I2xHQ8x", self.content(symbols))
        ]
        self.starts: dict[int, int] = {}  # of the loaded sections, in memory
        self.size = 0
        for index, section in enumerate(self.sections):
            if section.flags & _WRITTEN or section.alignment > mmap.PAGESIZE:
                raise _Unsupported
            if section.flags & _LOADED and section.kind == _PROGRAM_DATA:  # which leaves out the tables for unwinding
                self.starts[index] = self.size + -self.size % max(section.alignment, 1)
                self.size = self.starts[index] + section.size

    def content(self, section: _Section) -> bytes:
        return self.code[section.offset : section.offset + section.size]

    def address(self, symbol: int, base: int, find: Callable[[str], int | None]) -> int:
        name, section, offset = self.symbols[symbol]
        if section in self.starts:
            return base + self.starts[section] + offset
        if section == _UNDEFINED and (found := find(name)):
            return found
        raise _Unsupported

    def copy_into(self, memory: mmap.mmap, base: int, find: Callable[[str], int | None]) -> None:
        for index, start in self.starts.items():
            memory[start : start + self.sections[index].size] = self.content(self.sections[index])
        for section in self.sections:
            if section.kind == _RELOCATIONS and section.applies_to in self.starts:
                for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", self.content(section)):
                    if kind != _WHOLE_ADDRESS:
                        raise _Unsupported
                    value = (self.address(symbol, base, find) + addend) % 2**64
                    struct.pack_into("<Q", memory, self.starts[section.applies_to] + offset, value)


def load(code: bytes, entry: str, find: Callable[[str], int | None]) -> tuple[int, mmap.mmap] | None:
    """The entry's address and the memory that holds it, or None. `find` gives the address of an outside symbol."""
    try:
        parsed = _Object(code)
        memory = mmap.mmap(-1, parsed.size, mmap.MAP_PRIVATE)
        base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        parsed.copy_into(memory, base, find)
    except _Unsupported:
        return None
    protection = mmap.PROT_READ | mmap.PROT_EXEC
    if ctypes.pythonapi.mprotect(ctypes.c_void_p(base), ctypes.c_size_t(parsed.size), protection):
        return None
    [symbol] = [index for index, (name, _, _) in enumerate(parsed.symbols) if name == entry]
    return parsed.address(symbol, base, find), memory
