"""Products, quotients and remainders of rows of bits by one polynomial g over GF(2), highest power first.

g has degree r > 0, which takes w limbs. The kernels work with G = g·x^(64w - r), whose leading term lies just above
them. So a remainder by G is one by g, moved to the top of w limbs, and it follows a message's limbs with no gap.

`tables` is (n, k, μ, `divisor`, `powers`), where n = k + r:
- x^64 + μ is the quotient of x^(64w + 64) by G, for Barrett's reduction.
- `divisor` has G's w limbs, lowest first, after zeros that bring their number to a multiple of eight.
- Column j of `powers` has the limbs of x^(64(w + i)) mod G, where i columns follow it. There is one for each limb of a
  message, filled up to a multiple of eight. It has no rows if it would be too large.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import (
    Tuple,
    boolean,
    helper,
    inlined,
    int64,
    kernel,
    reads,
    reads_buffer,
    uint8,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.packed.bit_strings import bits_at, first_bits, read_limbs, write_limbs
from planecode.algorithms.kernels.packed.carryless import dot, product
from planecode.algorithms.kernels.vector import WORD_LANES, Pointer, advance, pointer

Array = np.ndarray
_TABLES = Tuple((int64, int64, uint64, reads(uint64), reads(uint64, 2)))


def scratch_limbs(n: int, k: int) -> int:
    """What each kernel needs. It must be zero at first, and the same kernel may then use it again."""
    return 2 * (n // 64) + (n - k) // 64 + 5 * WORD_LANES


@inlined
def _limbs(bits: int) -> int:
    return (bits + 63) >> 6


@inlined
def _layout(scratch: Array, tables: Any) -> Any:
    """Where the limbs of a message and its remainder stand, and those of a quotient. Zeros stay before both."""
    number = advance(pointer(scratch), WORD_LANES)
    return number, advance(number, _limbs(tables[0]) + 2 + len(tables[3]))


@inlined
def _reduce(top: Any, rest: Pointer, w: int, mu: Any, leading: Pointer) -> None:
    """Adds top·x^(64w) mod G to w limbs. `leading` points to the highest limb in `divisor`."""
    factor = top ^ product(top, mu)[0]
    carry = product(factor, leading[0])[1]
    for i in range(1, w):
        high, low = product(factor, leading[-i])
        rest[i - 1] ^= carry ^ high
        carry = low
    rest[w - 1] ^= carry


@helper
def _divide(number: Pointer, count: int, w: int, quotient: Pointer, mu: Any, divisor: Pointer, width: int) -> None:
    """Long division of number·x^(64w), a limb at a time. The remainder is put after the `count` limbs of `number`."""
    for i in range(count + w):
        quotient[i] = 0
    carry = np.uint64(0)
    for i in range(count + w):
        high, low = dot(advance(quotient, i + 1 - width), divisor, width)
        if i < count:
            top = number[i] ^ carry ^ high
            quotient[i] = top ^ product(top, mu)[0]
            low ^= product(quotient[i], divisor[width - 1])[1]
        else:
            number[i] = carry ^ high
        carry = low


@inlined
def _append_remainder(number: Pointer, quotient: Pointer, tables: Any) -> None:
    n, k, mu, divisor, powers = tables
    count = _limbs(k)
    w = _limbs(n - k)
    if not len(powers):
        _divide(number, count, w, quotient, mu, pointer(divisor), len(divisor))
        return
    columns = powers.shape[1]
    rest = advance(number, count)
    top = np.uint64(0)
    for i in range(w - 1, -1, -1):
        high, low = dot(advance(rest, -columns), advance(pointer(powers), i * columns), columns)
        rest[i] = low ^ top
        top = high
    _reduce(top, rest, w, mu, advance(pointer(divisor), len(divisor) - 1))


@kernel(void(writes(uint64, 2), uint64, reads(uint64)))
def fill_powers(powers: Array, mu: Any, divisor: Array) -> None:
    """Row i becomes the w limbs of x^(64(w + i)) mod G. The rows are zero at first."""
    w = powers.shape[1]
    top = np.uint64(1)
    for row in range(len(powers)):
        power = advance(pointer(powers), row * w)
        if row:
            top = power[-w]
            for i in range(w - 1):
                power[i] = power[i + 1 - w]
        _reduce(top, power, w, mu, advance(pointer(divisor), len(divisor) - 1))


@kernel(void(_TABLES, writes(uint64), writes(uint8), reads_buffer()))
def append_remainders(tables: Any, scratch: Array, words: Array, messages: Array) -> None:
    """Each message m, followed by m·x^r mod g."""
    n, k = tables[:2]
    size = (k + 7) >> 3
    number, quotient = _layout(scratch, tables)
    target = pointer(words)
    for start in range(0, len(messages), size):
        read_limbs(advance(pointer(messages), start), len(messages) - start, k, number)
        _append_remainder(number, quotient, tables)
        write_limbs(number, -k & 63, n, target)
        target = advance(target, (n + 7) >> 3)


@kernel(void(_TABLES, writes(uint64), writes(uint8), reads_buffer()))
def multiply(tables: Any, scratch: Array, words: Array, messages: Array) -> None:
    """m·g for each message m."""
    n, k, _, divisor, _ = tables
    size = (k + 7) >> 3
    length = _limbs(k) + _limbs(n - k)
    number, factor = _layout(scratch, tables)
    target = pointer(words)
    for start in range(0, len(messages), size):
        read_limbs(advance(pointer(messages), start), len(messages) - start, k, factor)
        carry = np.uint64(0)
        for i in range(length):
            high, low = dot(advance(factor, i + 1 - len(divisor)), pointer(divisor), len(divisor))
            number[i] = factor[i] ^ carry ^ high
            carry = low
        write_limbs(number, -k & 63, n, target)
        target = advance(target, (n + 7) >> 3)


@kernel(boolean(_TABLES, writes(uint64), writes(uint8), writes(uint8), reads_buffer()))
def split(tables: Any, scratch: Array, heads: Array, remainders: Array, words: Array) -> bool:
    """The first k bits of each word, and its remainder by g. It tells whether any remainder is not zero."""
    n, k = tables[:2]
    size = (n + 7) >> 3
    number, quotient = _layout(scratch, tables)
    rest = advance(number, _limbs(k))
    head = pointer(heads)
    remainder = pointer(remainders)
    seen = np.uint64(0)
    for start in range(0, len(words), size):
        word = advance(pointer(words), start)
        read_limbs(word, len(words) - start, k, number)
        _append_remainder(number, quotient, tables)
        for i in range(_limbs(n - k)):
            rest[i] ^= first_bits(bits_at(word, len(words) - start, k + 64 * i), n - k - 64 * i)
            seen |= rest[i]
        write_limbs(number, -k & 63, k, head)
        write_limbs(rest, 0, n - k, remainder)
        head = advance(head, (k + 7) >> 3)
        remainder = advance(remainder, (n - k + 7) >> 3)
    return seen != 0


@kernel(void(_TABLES, writes(uint64), writes(uint8)))
def quotients(tables: Any, scratch: Array, heads: Array) -> None:
    """In place, from the first k bits of words to their quotients by g, which the other bits do not change."""
    _, k, mu, divisor, _ = tables
    number, quotient = _layout(scratch, tables)
    for start in range(0, len(heads), (k + 7) >> 3):
        head = advance(pointer(heads), start)
        read_limbs(head, len(heads) - start, k, number)
        _divide(number, _limbs(k), 0, quotient, mu, pointer(divisor), len(divisor))
        write_limbs(quotient, -k & 63, k, head)
