"""Outcomes as CSV, or as a plot."""

import csv
import io
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

from planecode.algorithms.errors import InputError
from planecode.app.simulation.outcome import Outcome

_PICTURES = (".png", ".svg", ".pdf")
_UNSIGNED = {"Date": None, "Creator": None}


def as_csv(outcomes: list[Outcome]) -> bytes:
    text = io.StringIO()
    rows = ([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in outcome] for outcome in outcomes)
    csv.writer(text, lineterminator="\n").writerows([Outcome._fields, *rows])
    return text.getvalue().encode()


def renderer(path: Path) -> Callable[[list[Outcome]], bytes]:
    """Asked first, so that a long run does not end in a refusal."""
    if (suffix := path.suffix.lower()) in (".csv", ""):
        return as_csv
    if suffix not in _PICTURES:
        raise InputError(f"{path}: name a .csv file for the numbers, or a .png, .svg or .pdf file for a plot")
    if not find_spec("matplotlib"):
        raise InputError("a plot needs matplotlib: install Planecode with its extra, as in `pip install '.[plot]'`")
    return partial(_plot, format=suffix[1:])


def _plot(outcomes: list[Outcome], format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), dpi=150, layout="constrained")
    axes = figure.subplots()
    lowest = min(outcome.low if outcome.failures else outcome.high / 3 for outcome in outcomes) / 1.5
    for name, marker in zip(dict.fromkeys(outcome.code for outcome in outcomes), cycle("osD^P")):
        own = sorted((outcome for outcome in outcomes if outcome.code == name), key=lambda outcome: outcome.rate)
        seen, clean = [o for o in own if o.failures], [o for o in own if not o.failures]
        rates = [o.rate for o in seen]
        (line,) = axes.plot(rates, [o.share for o in seen], marker=marker, markersize=4, label=name.replace("$", r"\$"))
        colour = line.get_color()
        axes.fill_between(rates, [o.low for o in seen], [o.high for o in seen], color=colour, alpha=0.2, linewidth=0)
        bounds = [o.rate for o in clean], [o.high for o in clean]
        axes.plot(*bounds, "v", color=colour, fillstyle="none")
        axes.vlines(bounds[0], lowest, bounds[1], colour, "dotted", linewidth=1)
    if not all(outcome.failures for outcome in outcomes):
        axes.plot([], [], "v", color="grey", fillstyle="none", label="no failure seen: the share is below this")
    damage = "wrong" if outcomes[0].channel == "errors" else "erased"
    axes.set(yscale="log", xlabel=f"probability that a symbol is {damage}", ylabel="share of messages lost (95% band)")
    axes.set_ylim(lowest, 1.3)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "planecode"}):  # text stays text, and a seed gives one SVG
        figure.savefig(picture := io.BytesIO(), format=format, metadata=_UNSIGNED if format == "svg" else None)
    return picture.getvalue()
