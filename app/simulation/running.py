"""Trials at each rate, until enough have failed."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import read_integer
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.quoting import show
from planecode.app.files.whole_file import whole_file
from planecode.app.library.base import BaseEncoder
from planecode.app.simulation.channels import CHANNELS, Fates, Link
from planecode.app.simulation.outcome import DetailedOutcome, Outcome
from planecode.app.simulation.writing import Entry, renderer

_MOST_TRIAL_SYMBOLS = 2**27  # a trial is held in memory
_BATCH_SYMBOLS = 2**18
_USUAL_RATES = 12


def simulate(
    codes: BaseEncoder | Iterable[BaseEncoder] | Mapping[str, BaseEncoder],
    rates: Iterable[float] | None = None,
    channel: str = "errors",
    *,
    trials: int = 10_000,
    failures: int = 100,
    symbols: int = 1,
    beyond: bool = False,
    radius: int | Iterable[int | None] | None = None,
    details: bool = False,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> list[Any]:
    """Measure how often a random message is lost on a channel that damages each symbol independently.

    Args:
        codes: One encoder or several, or a dictionary that gives each a name.
        rates: Probabilities that a symbol is damaged. By default twelve, around where the codes begin to fail.
        channel: "errors", which `decode` mends, or "erasures", which `recover` does. "bits" flips each bit of the
            symbols of GF(2^m) by itself, and `rates` and `symbols` are then about bits.
        trials: The most trials at one rate.
        failures: A rate is left after so many.
        symbols: A trial sends as many words as carry this many message symbols, and fails if any of them does.
            That compares a long code fairly with the blocks of a short one.
        beyond: As for `decode`.
        radius: Decode to lists of this radius, and count a message as lost if it is not on its list. It is one
            number, or a number or None for each code.
        details: Also decode the words that are certain to be lost, and tell how the trials failed.
        seed: The same seed gives the same outcomes.
        output: A .csv file for the numbers, or a .png, .svg or .pdf file for a plot, which needs matplotlib.
        progress: Is told the share done, from 0 to 1.

    Returns:
        For each code and rate, a named tuple of `code`, `channel`, `rate`, `trials`, `failures`, their `share`, and
        `low` and `high`, which bound the true share with 95% confidence. With `details`, there follow the failures that
        were `miscorrected` and `refused`, the `bit_error_rate` of the mended words, and the `exact` share.

    Raises:
        InputError: An argument is out of range, or errors are asked of a code with no designed distance.

    >>> from planecode import Encoder
    >>> code = Encoder("reed-solomon", field=16, length=15, dimension=9)
    >>> [(outcome.trials, outcome.share) for outcome in simulate(code, [0, 1], trials=500)]
    [(500, 0.0), (100, 1.0)]
    """
    if channel not in CHANNELS:
        raise InputError(f"channel is {show(channel)}, but must be errors or erasures, or bits")
    trials = _at_least(1, trials, "trials")
    failures = _at_least(1, failures, "failures")
    symbols = _at_least(1, symbols, "symbols")
    seed = _at_least(0, seed, "seed")
    entries = _entries(codes, channel, bool(beyond), radius, symbols)
    for entry in entries:
        _check(entry, symbols)
    chosen = _usual_rates([entry.link for entry in entries]) if rates is None else _read_rates(rates)
    runs = [(entry, rate) for entry in entries for rate in chosen]
    outcomes = []
    with ExitStack() as stack:
        if output is not None:
            render = renderer(Path(output), entries)
            file = stack.enter_context(whole_file(Path(output)))
        for t, (entry, rate) in enumerate(runs):
            part = part_of(progress or ignore_progress, t / len(runs), (t + 1) / len(runs))
            outcomes.append(_measure(entry, rate, trials, failures, seed, bool(details), part))
        if output is not None:
            file.write(render(outcomes))
    return outcomes


def _measure(
    entry: Entry, rate: float, trials: int, failures: int, seed: int, details: bool, progress: Progress
) -> Outcome | DetailedOutcome:
    link = entry.link
    n = link.code.n
    rng = np.random.default_rng([seed, int(link.code.id, 16), *rate.as_integer_ratio()])
    for_lost = rng.spawn(1)[0] if details else None
    done = failed = miscorrected = wrong_bits = 0
    batch = 1
    while done < trials and failed < failures:
        by_word = link.send(min(batch, trials - done) * entry.words, rate, rng, for_lost)
        fates = Fates(*(part.reshape(-1, entry.words) for part in by_word))
        lost = np.asarray(~fates.survived.all(axis=1))
        counted = min(len(lost), int(np.searchsorted(np.cumsum(lost), failures - failed)) + 1)
        done += counted
        failed += int(lost[:counted].sum())
        miscorrected += int(fates.miscorrected[:counted].any(axis=1).sum())
        wrong_bits += int(fates.wrong_bits[:counted].sum())
        batch = min(2 * batch, max(1, _BATCH_SYMBOLS // (entry.words * n)))
        progress(max(done / trials, failed / failures))
    outcome = Outcome.of(entry.name, link.channel, rate, done, failed)
    if not details:
        return outcome
    bit_error_rate = None
    if link.symbol_bits and link.channel != "erasures":
        bit_error_rate = wrong_bits / (done * entry.words * n * link.symbol_bits)
    exact = link.exact_share(rate, entry.words)
    return DetailedOutcome(*outcome, miscorrected, failed - miscorrected, bit_error_rate, exact)


def _at_least(least: int, value: Any, name: str) -> int:
    if (number := read_integer(value, name)) < least:
        raise InputError(f"{name} is {show(number)}, but must be at least {least}")
    return number


def _entries(codes: Any, channel: str, beyond: bool, radius: Any, symbols: int) -> list[Entry]:
    given = codes.values() if isinstance(codes, Mapping) else codes if isinstance(codes, Iterable) else [codes]
    if not (encoders := list(given)) or not all(isinstance(code, BaseEncoder) for code in encoders):
        raise InputError(f"codes is {show(codes)}, but must be one encoder or several")
    entries: list[Entry] = []
    for code, own_radius in zip(encoders, _read_radii(radius, len(encoders)), strict=True):
        link = Link(code, channel, beyond, own_radius)
        words = -(-symbols // (code.k * link.units))
        name = f"{f'{words} × ' if words > 1 else ''}{code.description['kind']} [{code.n}, {code.k}]"
        ending = "" if own_radius is None else f", radius {own_radius}"
        if any(entry.name == name + ending for entry in entries):
            ending += f" {code.id[:6]}"
        entries.append(Entry(name + ending, f"{name} over {_field_name(code)}{ending}", link, words))
    if isinstance(codes, Mapping):
        return [entry._replace(name=str(key), legend=str(key)) for key, entry in zip(codes, entries, strict=True)]
    return entries


def _field_name(code: BaseEncoder) -> str:
    if code.order < 10**10:
        return f"GF({code.order})"
    bits = (code.order - 1).bit_length()
    return f"GF(2^{bits})" if code.order == 2**bits else f"a {bits}-bit field"


def _read_radii(radius: Any, count: int) -> list[int | None]:
    radii = list(radius) if isinstance(radius, Iterable) and not isinstance(radius, str) else [radius] * count
    if len(radii) != count:
        raise InputError(f"radius has {len(radii)} entries, but must be one number, or one for each of {count} codes")
    return [None if entry is None else _at_least(0, entry, "radius") for entry in radii]


def _check(entry: Entry, symbols: int) -> None:
    link = entry.link
    code = link.code
    if entry.words * code.n > max(_MOST_TRIAL_SYMBOLS, code.n):
        raise InputError(f"symbols is {show(symbols)}, but a trial's words can have {_MOST_TRIAL_SYMBOLS:,} in all")
    if link.channel != "erasures" and code.description["designed_distance"] is None:
        raise InputError(
            f"{entry.name} has no designed distance, so it corrects no errors: give it exact_distance, or choose the "
            "channel erasures"
        )
    if link.channel == "bits" and not link.symbol_bits:
        raise InputError(f"the channel bits needs a field of 2^m elements, but {entry.name} has {show(code.order)}")
    if link.radius is not None:
        if link.channel == "erasures" or link.beyond:
            raise InputError("radius goes with neither beyond nor the channel erasures")
        if link.radius > link.half_distance:  # a radius that is out of reach is refused before a long run
            code.list_decode(np.zeros(code.n, code.dtype), link.radius)


def _read_rates(rates: Any) -> list[float]:
    listed = list(rates) if isinstance(rates, Iterable) else [rates]
    if not listed or not all(isinstance(rate, Real) and 0 <= float(rate) <= 1 for rate in listed):
        raise InputError(f"rates is {show(listed)}, but must be one or more probabilities from 0 to 1")
    return list(map(float, listed))


def _usual_rates(links: list[Link]) -> list[float]:
    """From three standard deviations below the damage that a word can bear, to two above."""
    ends = []
    for link in links:
        bearable = max(link.bearable, 0) + 0.5
        if link.channel != "erasures" and link.radius is None:
            bearable = link.code.description["designed_distance"] / 2
        ends += [(bearable + step * bearable**0.5) / (link.code.n * link.units) for step in (-3, 2)]
    low = max(min(ends), max(ends) / _USUAL_RATES)
    high = min(max(ends), 1)
    return sorted({float(f"{rate:.3g}") for rate in np.linspace(low, high, _USUAL_RATES)})
