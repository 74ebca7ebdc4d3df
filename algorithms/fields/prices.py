"""The price list: what each unit of work takes on each sort of CPU, and so what a field's operations cost.

Methods count their work in these units, and hold no times of their own. `python -m benchmarks.refit --write` measures
the units and rewrites this CPU's entry of `TABLES`. docs/strategies.md explains both.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Prices:
    """Nanoseconds for each unit. The defaults are the *reference*, which must never change."""

    call: float = 3000  # one operation of a field on tiny arrays
    # Primes below 2^64. A *short* prime fits a lane of 32 bits.
    word_product: float = 1.0  # one entry of an elementwise product
    short_horner: float = 0.17  # one term of Horner's rule
    word_horner: float = 0.9
    limb_product: float = 0.032  # one term of a product of float64 matrices
    limb_read: float = 0.35  # reading one entry of such a matrix
    limb_join: float = 0.384  # adding one entry of such a product into a result modulo p
    transform: float = 1.0  # one point of a transform of 2^13 points, modulo one prime
    pointwise: float = 0.12  # one product of transformed values, modulo one prime
    short_tree: float = 0.07  # one term of a remainder tree's last levels
    # Fields of at most 2^16 elements.
    logarithm: float = 0.5  # one byte of a product by tables of logarithms
    vector_product: float = 0.6  # 64 bytes times one element of GF(2^m)
    vector_move: float = 1.2  # transposing 64 bytes
    gather: float = 0.35  # moving one symbol to or from a listed place
    packed_sum: float = 0.07  # in odd characteristic, adding one entry of a tabulated row
    # Larger fields.
    integer: float = 100  # a Python integer's way into limbs and back, where it is short


REFERENCE = Prices()

# By the CPU's best way to multiply bytes, which tells the sorts apart. A table lists what differs from the reference.
# It is scaled so that its prices agree with the reference's on average, so limits in seconds mean the same everywhere.
TABLES = {
    "gfni": Prices(),
    "shuffle": Prices(
        word_horner=1.5,
        limb_join=2.3,
        vector_product=0.98,
        vector_move=1.8,
    ),
    "portable": Prices(
        vector_product=6,
    ),
}

VECTOR_BYTES = 64
_SHORT_PRODUCT = 128  # coefficients of a product over GF(2^m), below which its padding costs as much as its terms


@dataclass(frozen=True)
class Costs:
    """What one field's operations take, in nanoseconds and bytes."""

    call: float  # any one operation on tiny arrays
    element: float  # one entry of `add` or `mul`
    horner: float  # one term of `horner`
    matrix: float  # one term of a `matrix_multiplier` on many rows
    matrix_entry: float  # reading one entry of its fixed matrix, which bounds a single row
    matrix_result: float  # putting one entry of its result together
    transform: float  # one coefficient of one operand or result of a `multiplier`
    pointwise: float  # one coefficient of one term in a `multiplier`'s sums
    matrix_bytes: float  # memory for one entry of a fixed matrix
    transform_bytes: float  # memory for one coefficient of a product, for each fixed polynomial
    schoolbook: float  # one term of a product of polynomials in quadratic time, as in an approximant basis
    memory_share: float = 1 / 6  # of `transform`: what planners charge for keeping one transformed coefficient

    def seconds(self, **counts: float) -> float:
        """Of work that is counted in the operations above: `seconds(call=20, element=3 * n)`."""
        return sum(getattr(self, operation) * count for operation, count in counts.items()) / 1e9


def prime_costs(prices: Prices, primes: int, limbs: tuple[int, int], short_horner: bool, short_rows: bool) -> Costs:
    """Below 2^64. Transforms run modulo so many `primes`, and the factors of a matrix product have these `limbs`."""
    varying_limbs, fixed_limbs = limbs
    return Costs(
        call=prices.call,
        element=prices.word_product,
        horner=prices.short_horner if short_horner else prices.word_horner,
        matrix=prices.limb_product * varying_limbs * fixed_limbs,
        matrix_entry=prices.limb_read * fixed_limbs,
        matrix_result=prices.limb_join * varying_limbs * fixed_limbs,
        transform=prices.transform * (primes + 0.3),
        pointwise=prices.pointwise * primes,
        matrix_bytes=8 * fixed_limbs,
        transform_bytes=4 * primes,
        schoolbook=1.65 * prices.short_horner if short_rows else 1.6 * prices.word_product,
        memory_share=1 / 14,
    )


def binary_costs(prices: Prices, symbol_bytes: int) -> Costs:
    """GF(2^m) for m ≤ 16. `transform` and `pointwise` are those of short products: see `BinaryField.padded_length`."""
    term = prices.vector_product * (1 if symbol_bytes == 1 else 5) / VECTOR_BYTES
    return Costs(
        call=prices.call,
        element=prices.logarithm * symbol_bytes,
        horner=1.6 * prices.logarithm * symbol_bytes,
        matrix=term,
        matrix_entry=prices.limb_read * symbol_bytes * 3 / 70,
        matrix_result=12 * term,
        transform=8 * prices.vector_move * symbol_bytes / VECTOR_BYTES,
        pointwise=_SHORT_PRODUCT / 4 * term,
        matrix_bytes=symbol_bytes,
        transform_bytes=symbol_bytes,
        schoolbook=term,
    )


def odd_costs(prices: Prices, degree: int, symbol_bytes: int) -> Costs:
    """GF(p^m) for odd p and at most 2^16 elements."""
    digits = 2 * degree - 1  # of a product of two elements
    term = prices.packed_sum * (1.4 if symbol_bytes == 1 else 3.2)
    return Costs(
        call=4 * prices.call / 3,
        element=3 * prices.logarithm,
        horner=5 * prices.logarithm * symbol_bytes,
        matrix=term,
        matrix_entry=1.8 * prices.logarithm,
        matrix_result=12 * term,
        transform=3.8 * prices.transform * digits,
        pointwise=10 / 3 * prices.pointwise * digits,
        matrix_bytes=4,
        transform_bytes=6 * digits,
        schoolbook=1.8 * prices.logarithm,
    )


def large_prime_costs(prices: Prices, bits: int) -> Costs:
    size = bits / 256
    return Costs(
        call=prices.call * (5 + 15 * size),
        element=prices.integer * (1.2 + 1.5 * size + 0.25 * size**2),
        horner=prices.integer * (0.2 + 0.6 * size + 0.2 * size**2),
        matrix=93.75 * prices.limb_product * size,
        matrix_entry=46 * prices.limb_read * size,
        matrix_result=1125 * prices.limb_product * size,
        transform=prices.integer * (0.8 + 1.5 * size + 0.1 * size**2),
        pointwise=58 * prices.pointwise * size,
        matrix_bytes=208 * size,
        transform_bytes=156 * size,
        schoolbook=prices.integer * (0.5 + 0.4 * size + 0.7 * size**2),
    )


def large_extension_costs(prices: Prices, base: Costs, degree: int, words: int, points: int | None) -> Costs:
    """GF(p^m) with elements of so many `words`. Two are multiplied by a transform of `points`, if it is given."""
    digits = 2 * degree - 1
    transform = 1.5 * prices.integer * words
    transform += digits * (base.transform + 3 * prices.word_product + degree * base.matrix / 4)
    if points is None:
        matrix = degree**2 * base.matrix + transform / 64
        matrix_entry = degree**2 * base.matrix_entry
        matrix_bytes = degree * base.matrix_bytes
    else:
        matrix = 1.5 * points * base.pointwise
        matrix_entry = 3 * points * base.pointwise
        matrix_bytes = points * base.transform_bytes
    return Costs(
        call=50 * prices.call / 3 + 2 * base.call,
        element=2.5 * transform,
        horner=5 * transform,
        matrix=matrix,
        matrix_entry=matrix_entry,
        matrix_result=12 * matrix,
        transform=transform,
        pointwise=1.5 * digits * base.pointwise,
        matrix_bytes=matrix_bytes,
        transform_bytes=digits * base.transform_bytes,
        schoolbook=5 * transform,
    )


def large_binary_costs(prices: Prices, extension: Costs, degree: int, words: int) -> Costs:
    """GF(2^m) for m > 16, which multiplies elements by shifts, and all else as any `extension` does."""
    product = 2.2 * prices.integer + 0.45 * prices.word_product * degree * words
    return replace(extension, call=20 * prices.call / 3, element=product, horner=product + prices.integer / 2)


def quadratic_costs(base: Costs) -> Costs:
    """An extension of degree 2, whose matrices are twice as high and wide over the base."""
    return Costs(
        call=4 * base.call,
        element=10 * base.element,
        horner=14 * base.element,
        matrix=4 * base.matrix,
        matrix_entry=4 * base.matrix_entry,
        matrix_result=4 * base.matrix_result,
        transform=2 * (base.transform + base.element),
        pointwise=4 * base.pointwise,
        matrix_bytes=4 * base.matrix_bytes,
        transform_bytes=4 * base.transform_bytes,
        schoolbook=8 * base.schoolbook,
    )
