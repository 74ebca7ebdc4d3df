"""The lists of a request's words. Each entry is encoded again, and kept only if it is near enough."""

from bisect import bisect_left
from collections import Counter

from planecode.algorithms.decoders.correction import Correction
from planecode.algorithms.errors import InputError, LimitError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.progress import Progress, part_of
from planecode.algorithms.quoting import show


def decode_lists(correction: Correction, words: Array, erased: Array, radius: int, progress: Progress) -> list[Array]:
    code = correction.code
    if radius < 0:
        raise InputError(f"radius is {show(radius)}, but must be at least 0", value=radius)
    counts = erased.sum(axis=1).tolist()
    # Every word is priced before any is decoded.
    chosen = {}
    for count in sorted({*counts} or {0})[::-1]:
        try:
            chosen[count] = _cheapest(correction, code.length - count, radius)
        except InputError as fault:
            if not count or fault.value is None:
                raise
            raise WordError.at(counts.index(count), str(fault)) from None  # its erasures have shrunk the radius
    # Within half the distance a list has one entry at most, which unique decoding finds far sooner.
    is_unique = {count: radius <= correction.radius(count) for count in chosen}
    _check_cost(correction, [count for count in counts if not is_unique[count]], radius)
    lists = []
    for t, (word, pattern, count) in enumerate(zip(words, erased, counts, strict=True)):
        part = part_of(progress, t / len(words), (t + 1) / len(words))
        if is_unique[count]:
            messages, ok, errors = correction.decode(word[None], pattern[None], False, part)
            lists.append(messages[ok & (errors.sum() <= radius)])
        else:
            coefficients = chosen[count][1].shortlist(word, pattern, radius, part)
            assert coefficients is not None
            lists.append(_near(correction, coefficients, word, pattern, radius))
    progress(1.0)
    return lists


def _cheapest(correction: Correction, survivors: int, radius: int) -> tuple[float, Decoder]:
    prices = [(decoder.list_seconds(survivors, radius), decoder) for decoder in correction.decoders]
    if not (offers := [(seconds, decoder) for seconds, decoder in prices if seconds is not None]):
        raise InputError(
            "list decoding needs a Reed–Solomon code, or a curve's code whose largest weight is below its length"
        )
    return min(offers, key=lambda offer: offer[0])


def _check_cost(correction: Correction, counts: list[int], radius: int) -> None:
    """For words with these numbers of erasures."""
    code = correction.code
    repeats = Counter(counts)

    def is_too_costly(radius: int) -> bool:
        listed = (count for count in repeats if radius > correction.radius(count))
        seconds = sum(repeats[count] * _cheapest(correction, code.length - count, radius)[0] for count in listed)
        return seconds > code.limits.max_list_seconds

    if is_too_costly(radius):
        largest = bisect_left(range(radius), True, key=is_too_costly) - 1
        reach = f", where radius {largest} would do" if largest >= 0 else ""
        survivors = code.length - max(counts)
        if obstacle := _cheapest(correction, survivors, radius)[1].list_obstacle(survivors, radius):
            raise LimitError(f"lists at radius {radius} are out of reach{reach}: {obstacle}")
        cause = f"lists at radius {radius} take too many seconds or too much memory{reach}"
        raise code.limits.exceeded("max_list_seconds", cause)


def _near(correction: Correction, coefficients: Array, word: Array, erased: Array, radius: int) -> Array:
    if not len(coefficients):
        return coefficients
    messages, codewords = correction.encoding.from_coefficients(coefficients)
    distances = ((codewords != word) & ~erased).sum(axis=1).tolist()
    rows = {
        (distance, tuple(message)): t
        for t, (distance, message) in enumerate(zip(distances, messages.tolist(), strict=True))
    }
    return messages[[rows[key] for key in sorted(rows) if key[0] <= radius]]
