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
from planecode.app.simulation.channels import CHANNELS
from planecode.app.simulation.outcome import Outcome
from planecode.app.simulation.writing import renderer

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
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> list[Outcome]:
    """Measure how often a random message is lost on a channel that damages each symbol independently.

    Args:
        codes: One encoder or several, or a dictionary that gives each a name.
        rates: Probabilities that a symbol is damaged. By default twelve, around where the codes begin to fail.
        channel: "errors", which `decode` mends, or "erasures", which `recover` does.
        trials: The most trials at one rate.
        failures: A rate is left after so many.
        symbols: A trial sends as many words as carry this many message symbols, and fails if any of them does.
            That compares a long code fairly with the blocks of a short one.
        beyond: As for `decode`.
        seed: The same seed gives the same outcomes.
        output: A .csv file for the numbers, or a .png, .svg or .pdf file for a plot, which needs matplotlib.
        progress: Is told the share done, from 0 to 1.

    Returns:
        For each code and rate, a named tuple of `code`, `channel`, `rate`, `trials`, `failures`, their `share`, and
        `low` and `high`, which bound the true share with 95% confidence.

    Raises:
        InputError: An argument is out of range, or errors are asked of a code with no designed distance.

    >>> from planecode import Encoder
    >>> code = Encoder("reed-solomon", field=16, length=15, dimension=9)
    >>> [(outcome.trials, outcome.share) for outcome in simulate(code, [0, 1], trials=500)]
    [(500, 0.0), (100, 1.0)]
    """
    if channel not in CHANNELS:
        raise InputError(f"channel is {show(channel)}, but must be errors or erasures")
    trials, failures = _at_least(1, trials, "trials"), _at_least(1, failures, "failures")
    symbols, seed = _at_least(1, symbols, "symbols"), _at_least(0, seed, "seed")
    named = _named(codes, symbols)
    if any(_trial_words(code, symbols) * code.n > max(_MOST_TRIAL_SYMBOLS, code.n) for code in named.values()):
        raise InputError(f"symbols is {show(symbols)}, but a trial's words can have {_MOST_TRIAL_SYMBOLS:,} in all")
    for name, code in named.items() if channel == "errors" else ():
        if code.description["designed_distance"] is None:
            raise InputError(f"{name} has no designed distance, so it corrects no errors: choose the channel erasures")
    chosen = _usual_rates(list(named.values()), channel) if rates is None else _read_rates(rates)
    runs, outcomes = [(name, rate) for name in named for rate in chosen], []
    with ExitStack() as stack:
        if output is not None:
            render, file = renderer(Path(output)), stack.enter_context(whole_file(Path(output)))
        for t, (name, rate) in enumerate(runs):
            code, part = named[name], part_of(progress or ignore_progress, t / len(runs), (t + 1) / len(runs))
            rng = np.random.default_rng([seed, int(code.id, 16), *rate.as_integer_ratio()])
            words, done, failed, batch = _trial_words(code, symbols), 0, 0, 1
            while done < trials and failed < failures:
                hit = rng.random((min(batch, trials - done) * words, code.n)) < rate
                came_back = CHANNELS[channel](code, hit, bool(beyond), rng)
                lost = np.count_nonzero(came_back.reshape(-1, words), axis=1) < words
                lost = lost[: np.searchsorted(np.cumsum(lost), failures - failed) + 1]
                done, failed = done + len(lost), failed + int(lost.sum())
                batch = min(2 * batch, max(1, _BATCH_SYMBOLS // (words * code.n)))
                part(max(done / trials, failed / failures))
            outcomes.append(Outcome.of(name, channel, rate, done, failed))
        if output is not None:
            file.write(render(outcomes))
    return outcomes


def _at_least(least: int, value: Any, name: str) -> int:
    if (number := read_integer(value, name)) < least:
        raise InputError(f"{name} is {show(number)}, but must be at least {least}")
    return number


def _trial_words(code: BaseEncoder, symbols: int) -> int:
    return -(-symbols // code.k)


def _named(codes: Any, symbols: int) -> dict[str, BaseEncoder]:
    given = codes.values() if isinstance(codes, Mapping) else codes if isinstance(codes, Iterable) else [codes]
    if not (encoders := list(given)) or not all(isinstance(code, BaseEncoder) for code in encoders):
        raise InputError(f"codes is {show(codes)}, but must be one encoder or several")
    if isinstance(codes, Mapping):
        return dict(zip(map(str, codes), encoders, strict=True))
    named: dict[str, BaseEncoder] = {}
    for code in encoders:
        blocks = f"{_trial_words(code, symbols)} × " if symbols > code.k else ""
        name = f"{blocks}{code.description['kind']} [{code.n}, {code.k}]"
        named[f"{name} {code.id[:6]}" if name in named else name] = code
    return named


def _read_rates(rates: Any) -> list[float]:
    listed = list(rates) if isinstance(rates, Iterable) else [rates]
    if not listed or not all(isinstance(rate, Real) and 0 <= float(rate) <= 1 for rate in listed):
        raise InputError(f"rates is {show(listed)}, but must be one or more probabilities from 0 to 1")
    return list(map(float, listed))


def _usual_rates(codes: list[BaseEncoder], channel: str) -> list[float]:
    """From three standard deviations below the damage that a word can bear, to two above."""
    ends = []
    for code in codes:
        bearable = code.description["designed_distance"] / 2 if channel == "errors" else max(code.n - code.k, 0) + 0.5
        ends += [(bearable + step * bearable**0.5) / code.n for step in (-3, 2)]
    low, high = max(min(ends), max(ends) / _USUAL_RATES), min(max(ends), 1)
    return sorted({float(f"{rate:.3g}") for rate in np.linspace(low, high, _USUAL_RATES)})
