"""Outcomes as CSV, or as a plot."""

import csv
import io
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.app.simulation.channels import Link
from planecode.app.simulation.outcome import DetailedOutcome, Outcome

_PICTURES = (".png", ".svg", ".pdf")
_UNSIGNED = {"Date": None, "Creator": None}
_DAMAGE = {"errors": "symbol is wrong", "erasures": "symbol is erased", "bits": "bit is wrong"}
_LEAST_SHARE = 1e-15  # where an exact curve ends
Outcomes = Sequence[Outcome | DetailedOutcome]


class Entry(NamedTuple):
    """One of the codes that are compared."""

    name: str
    legend: str
    link: Link
    words: int  # in a trial


def as_csv(outcomes: Outcomes) -> bytes:
    text = io.StringIO()
    rows = ([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in outcome] for outcome in outcomes)
    csv.writer(text, lineterminator="\n").writerows([outcomes[0]._fields, *rows])
    return text.getvalue().encode()


def renderer(path: Path, entries: list[Entry]) -> Callable[[Outcomes], bytes]:
    """Asked first, so that a long run does not end in a refusal."""
    if (suffix := path.suffix.lower()) in (".csv", ""):
        return as_csv
    if suffix not in _PICTURES:
        raise InputError(f"{path}: name a .csv file for the numbers, or a .png, .svg or .pdf file for a plot")
    if not find_spec("matplotlib"):
        raise InputError("a plot needs matplotlib: install Planecode with its extra, as in `pip install '.[plot]'`")
    return partial(_plot, entries, format=suffix[1:])


def _plot(entries: list[Entry], outcomes: Outcomes, format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    details = [outcome for outcome in outcomes if isinstance(outcome, DetailedOutcome)]
    has_bits = any(outcome.bit_error_rate for outcome in details)
    figure = Figure(figsize=(11 if has_bits else 7, 4.2 + bool(details)), dpi=150, layout="constrained")
    panels = figure.subplots(1, 1 + has_bits, squeeze=False)[0]
    shares = panels[0]
    lowest = min(outcome.low if outcome.failures else outcome.high / 3 for outcome in outcomes) / 1.5
    if has_exact := any(outcome.exact for outcome in details):
        lowest = _LEAST_SHARE
    each = len(outcomes) // len(entries)
    for number, (entry, marker) in enumerate(zip(entries, cycle("osD^P"))):
        own = sorted(outcomes[number * each : (number + 1) * each], key=lambda outcome: outcome.rate)
        style = {"color": f"C{number}", "marker": marker, "markersize": 4}
        is_exact = isinstance(own[-1], DetailedOutcome) and bool(own[-1].exact)
        _draw_shares(shares, entry, own, lowest, style | ({"linestyle": "none"} if is_exact else {}))
        if is_exact:
            shares.plot(*_exact_curve(entry, own[-1].rate), color=style["color"], linewidth=1)
        _draw_details(panels, [outcome for outcome in own if isinstance(outcome, DetailedOutcome)], style)
    if not all(outcome.failures for outcome in outcomes):
        shares.plot([], [], "v", color="grey", fillstyle="none", label="no failure seen: the share is below this")
    if has_exact:
        shares.plot([], [], color="grey", linewidth=1, label="exact")
    if any(outcome.miscorrected for outcome in details):
        shares.plot([], [], "x--", color="grey", linewidth=1, label="miscorrected")
    for axes, label in zip(panels, ("share of messages lost (95% band)", "bit error rate"), strict=False):
        axes.set(yscale="log", xlabel=f"probability that a {_DAMAGE[outcomes[0].channel]}", ylabel=label)
        axes.grid(alpha=0.3)
    shares.set(ylim=(lowest, 3 if has_exact else 1.3), xscale="log" if has_exact else "linear")
    shares.legend(frameon=False, fontsize="small" if details else None)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "planecode"}):  # text stays text, and a seed gives one SVG
        figure.savefig(picture := io.BytesIO(), format=format, metadata=_UNSIGNED if format == "svg" else None)
    return picture.getvalue()


def _draw_shares(axes: Any, entry: Entry, outcomes: Outcomes, lowest: float, style: dict[str, Any]) -> None:
    colour = style["color"]
    seen = [o for o in outcomes if o.failures]
    rates = [o.rate for o in seen]
    axes.plot(rates, [o.share for o in seen], label=entry.legend.replace("$", r"\$"), **style)
    axes.fill_between(rates, [o.low for o in seen], [o.high for o in seen], color=colour, alpha=0.2, linewidth=0)
    clean_rates = [o.rate for o in outcomes if not o.failures]
    bounds = [o.high for o in outcomes if not o.failures]
    axes.plot(clean_rates, bounds, "v", color=colour, fillstyle="none")
    axes.vlines(clean_rates, lowest, bounds, colour, "dotted", linewidth=1)


def _draw_details(panels: Any, outcomes: list[DetailedOutcome], style: dict[str, Any]) -> None:
    if seen := [o for o in outcomes if o.miscorrected]:
        shares = [o.miscorrected / o.trials for o in seen]
        panels[0].plot([o.rate for o in seen], shares, "x--", color=style["color"], linewidth=1)
    if seen := [o for o in outcomes if o.bit_error_rate]:
        panels[1].plot([o.rate for o in seen], [o.bit_error_rate for o in seen], **style)


def _exact_curve(entry: Entry, highest: float) -> tuple[Any, list[float | None]]:
    """From a rate whose share is below the plot."""
    least = highest
    while (entry.link.exact_share(least, entry.words) or 0) > _LEAST_SHARE:
        least /= 1.1
    rates = np.geomspace(least, highest, 80)
    return rates, [entry.link.exact_share(rate, entry.words) for rate in rates]
