"""From words to the codes that fit them: the fields that are tried, the ranking, and each code's spelling and name."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations, islice
from math import log2
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.moduli import prime_divisors
from planecode.algorithms.fields.subfields import embedding
from planecode.algorithms.identification.runs import Run, runs_among
from planecode.algorithms.identification.zeros import Zeros, quorum, zeros_by_modulus, zeros_modulo, zeros_of_bits
from planecode.algorithms.notation.code_text import code_text
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.cyclotomic import generator_polynomial

Body = dict[str, Any]

MOST_ORDER = 2**16
MOST_CHANCE = 1e-5  # that random words are given any code
_MOST_WORDS = 32
_MOST_DRAWN = 1024
_RIVAL_BITS = 6  # a code that is so little less likely than the best is also listed
_PRIME_WORK = 2**14  # the odd fields that are tried, times the length
_CHEAP_ORDER = 2**12  # a larger odd field that is not prime is tried only if the greatest symbol suggests it


class Fit(NamedTuple):
    """A code that `identify` found.

    Attributes:
        code: As a command takes it.
        registration: The same, for `Encoder(**registration)`.
        standard: Its name with that name's members, as a command takes it, or None.
        chance: A bound on the probability that as many random words fit some code so well. It may round to 0.
        fitting: How many of the words examined are its codewords.
        examined: Different words that are not zero, and at most 32.
    """

    code: str
    registration: Body
    standard: str | None
    chance: float
    fitting: int
    examined: int


class _Alphabet(NamedTuple):
    """One way to read the symbols."""

    order: int
    standard: Body | None = None  # the registration of one whose basis the symbols are in


def find_codes(words: Array, order: int | None = None) -> list[Fit]:
    """For (r, n) integers below 2^16, over a field of this order if it is known. The best comes first."""
    if not 2 <= words.shape[1] < MOST_ORDER:
        return []
    samples = _samples(words)
    choices = log2(max(len(samples), 1))
    found = [
        _bch_fits(sample, choices) if sample.max() == 1 else _fits_of_symbols(sample, order, choices)
        for sample in samples
    ]
    return min(filter(None, found), key=lambda fits: fits[0].chance, default=[])


def _samples(words: Array) -> list[Array]:
    """Only different words that are not zero are evidence. They are drawn at random, since damage may be periodic.

    An idle link repeats a few words, so most of the different ones may be damaged. Those few are a second sample.
    """
    rng = np.random.default_rng(0)
    drawn = words[rng.permutation(len(words))[:_MOST_DRAWN]].astype(np.uint16)
    counts = Counter(word.tobytes() for word in drawn if word.any())
    repeated = [word for word, count in counts.items() if count > 1]
    is_idle = len(repeated) < len(counts) and 2 * sum(counts[word] for word in repeated) > counts.total()
    samples = [list(counts), repeated] if is_idle else [list(counts)]
    return [
        np.array([np.frombuffer(word, np.uint16) for word in kept[:_MOST_WORDS]], np.int64) for kept in samples if kept
    ]


def _fits_of_symbols(words: Array, order: int | None, choices: float) -> list[Fit]:
    weak: list[Fit] = []
    for place, alphabet in enumerate(_alphabets(words, order)):
        fits = _reed_solomon_fits(words, alphabet, choices + _bits_of_place(place))
        if any(fit.registration["length"] - fit.registration["dimension"] > 1 for fit in fits):
            return fits
        weak = weak or fits  # a sum of 0 holds in many fields, and a later one may explain more
    return weak


def _bits_of_place(place: int) -> float:
    """The fields share the chance as 1/2, 1/6, 1/12, …, which add up to 1."""
    return log2((place + 1) * (place + 2))


def _alphabets(words: Array, order: int | None) -> Iterator[_Alphabet]:
    for candidate in _likely_orders(words) if order is None else [order]:
        if candidate <= words.shape[1]:  # no generator has an order of n
            continue
        yield _Alphabet(candidate)
        for standard in STANDARDS.values():
            is_over_it = isinstance(standard.field, dict) and standard.field["order"] == candidate
            if is_over_it and "basis" in (body := standard.registration(**standard.example)):
                yield _Alphabet(candidate, body)


def _likely_orders(words: Array) -> Iterator[int]:
    """Parity symbols are spread over the whole field, so its order is seldom far above the greatest symbol."""
    least = max(int(words.max()), words.shape[1]) + 1
    m = (least - 1).bit_length()
    yield 2**m
    odd = (q for q in range(least | 1, min(2 * least + 8, MOST_ORDER), 2) if len(prime_divisors(q)) == 1)
    for q in islice(odd, max(_PRIME_WORK // words.shape[1], 4)):
        if (least / q) ** (2 * len(words)) < 1e-6:  # two parity symbols in each word would have shown it
            break
        if q <= _CHEAP_ORDER or prime_divisors(q) == [q] or (least / q) ** words.size > 1e-3:
            yield q
    yield from (2**larger for larger in range(m + 1, min(max(m + 1, 8), 16) + 1))


def _reed_solomon_fits(words: Array, alphabet: _Alphabet, choices: float) -> list[Fit]:
    if standard := alphabet.standard:
        field = make_field(standard["field"])
        words = Basis(field, field.array(standard["basis"])).read(field.array(words)).astype(np.int64)
    (p,) = prime_divisors(alphabet.order)
    m = round(log2(alphabet.order) / log2(p))
    n = words.shape[1]
    greatest = max(int(words.max()), 2)
    runs: list[Run] = []
    for found in zeros_by_modulus(words, p, m) if m > 1 else ([zeros] for zeros in zeros_modulo(words, p)):
        if standard:
            found = [zeros for zeros in found if zeros.units.on_root(zeros.root)[0] == standard["field"]["modulus"]]
        runs += _surprising(found, n, greatest, choices)
        if any(run.size > 1 for run in runs):
            break
    basis = {"basis": standard["basis"]} if standard else {}
    return _fits(runs, lambda run: [_reed_solomon_spelling(run, n) | basis])


def _bch_fits(words: Array, choices: float) -> list[Fit]:
    """Half the words of an extended code end in 0 and fit a shortened one, which would be a wrong answer."""
    n = words.shape[1]
    fits = _fits(_binary_runs(words, choices + 1), lambda run: _bch_spellings(run, n))
    is_even = words.sum(axis=1) % 2 == 0
    fitting = fits[0].fitting if fits else quorum(len(words)) - 1
    if n == 2 or is_even.sum() <= fitting:
        return fits
    cut = np.where(is_even[:, None], words[:, :-1], np.eye(1, n - 1, dtype=words.dtype))  # a power of x has no zero
    runs = [run for run in _binary_runs(cut, choices + 1) if run.fitting > fitting]
    return _fits(runs, lambda run: [body | {"derive": ["extend"]} for body in _bch_spellings(run, n - 1)]) or fits


def _binary_runs(words: Array, choices: float) -> list[Run]:
    n = words.shape[1]
    degrees = range(max(n.bit_length(), 2), MOST_ORDER.bit_length())
    return [
        run
        for place, m in enumerate(degrees)
        for run in _surprising([zeros_of_bits(words, m)], n, 1, choices + _bits_of_place(place))
    ]


def _surprising(found: list[Zeros], length: int, greatest: int, choices: float) -> list[Run]:
    runs = (run for zeros in found for run in runs_among(zeros, length, greatest, choices))
    return [run for run in runs if run.surprise > -log2(MOST_CHANCE)]


def _fits(runs: list[Run], spell: Callable[[Run], list[Body]]) -> list[Fit]:
    """Runs with the same roots are spellings of one code. A code that a better one explains is left out."""
    by_roots: dict[bytes, list[Run]] = {}
    for run in sorted(runs, key=lambda run: (-run.surprise, -run.size)):
        by_roots.setdefault(_angles(run).tobytes(), []).append(run)
    fits = []
    explained = np.zeros(0)
    best = max((run.surprise for run in runs), default=0.0)
    for same in by_roots.values():
        run = same[0]
        own_surprise = run.weights[~np.isin(_angles(run), explained)].sum() - run.choices
        if run.surprise > best - _RIVAL_BITS or own_surprise > -log2(MOST_CHANCE):
            explained = np.concatenate([explained, _angles(run)])
            body, name = _named([body for run in same[:4] for body in spell(run)])
            fits.append(Fit(code_text(body), body, name, 2.0**-run.surprise, run.fitting, len(run.zeros.vanishes)))
    return fits


def _angles(run: Run) -> Array:
    """The roots as fractions of a turn. Under Conway's moduli an element has the same one in every field."""
    return run.roots / run.zeros.units.count


def _reed_solomon_spelling(run: Run, n: int) -> Body:
    units = run.zeros.units
    field = units.field
    modulus, forms = units.on_root(run.zeros.root) if field.degree > 1 else (0, units.elements)
    return {
        "kind": "reed-solomon",
        "field": {"order": field.order, "modulus": modulus} if modulus else field.order,
        "length": n,
        "dimension": n - run.size,
        "first_root": run.first_root,
        "generator": int(forms[run.ratio]),
        "systematic": True,
    }


def _bch_spellings(run: Run, n: int) -> list[Body]:
    """With β as the root of the extension's modulus, and then by its generator polynomial, as a name may have it."""
    units = run.zeros.units
    inside = embedding(make_field(2), units.field)
    g = generator_polynomial(inside, units.elements[[run.ratio]], run.order, run.first_root, run.size + 1)
    bch = {
        "kind": "bch",
        "field": 2,
        "length": n,
        "dimension": n - len(run.roots),
        "first_root": run.first_root,
        "cyclic_length": run.order,
        "extension": {"order": units.field.order, "modulus": units.on_root(run.ratio)[0]},
        "generator": 2,
        "systematic": True,
    }
    return [bch, {"kind": "linear", "field": 2, "generator_polynomial": g.tolist(), "length": n, "systematic": True}]


def _named(spellings: list[Body]) -> tuple[Body, str | None]:
    """The spelling of one code that a standard has, with its name. Else the first."""
    first = spellings[0]
    ids = {resolve(body).id: body for body in spellings}
    k = first["dimension"]
    guesses = {
        "length": first["length"],
        "dimension": k,
        "data_bytes": k // 8,
        "errors": (resolve(first).family.designed_distance() or 1) // 2,
        "extension": first.get("extension", {}).get("order"),
    }
    kinds = {body["kind"] for body in spellings}
    # The name with the fewest members says the most: dvb is also a qr.
    for name, standard in sorted(STANDARDS.items(), key=lambda entry: len(entry[1].needs)):
        if standard.kind not in kinds or not guesses.keys() >= set(standard.needs) or isinstance(standard.field, str):
            continue
        for optional in _subsets(standard.optional):
            named = {"kind": name} | {member: guesses[member] for member in (*standard.needs, *optional)}
            with suppress(InputError):
                if body := ids.get(resolve(named).id):
                    return body if body["kind"] == first["kind"] else first, code_text(named)
    return first, None


def _subsets(names: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The smallest first."""
    for size in range(len(names) + 1):
        yield from combinations(names, size)
