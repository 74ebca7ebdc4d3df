"""Time against n for Planecode and its peers, and where the lines cross."""

from collections.abc import Generator, Iterator, Mapping
from functools import partial
from itertools import pairwise
from math import log
from pathlib import Path

from benchmarks.peers.job import NotInstalled, require
from benchmarks.report import Row, figure, skipped_row, speed_row
from benchmarks.sections.planning import lengths
from benchmarks.sections.prime_fields import EVALUATION_PEERS, UNIVARIATE_PEERS, Peer, race
from benchmarks.timing import in_turns
from benchmarks.workloads import PRIME_31, Workload, composition, random_points

Curve = dict[int, float]  # seconds, by n

_BUDGET = 0.3
_OURS = {strategy: f"Planecode `{strategy}`" for strategy in ("auto", "reshape", "direct")}


def crossover(ours: Curve, theirs: Curve) -> tuple[float, float] | None:
    """The n and the time from which `ours` stays ahead, between measurements by straight lines on the log-log plot."""
    lead = {n: log(theirs[n] / ours[n]) for n in ours}
    for before, after in reversed(list(pairwise(lead))):
        if lead[after] <= 0:
            return None
        if lead[before] <= 0:
            share = lead[before] / (lead[before] - lead[after])
            return before * (after / before) ** share, ours[before] * (ours[after] / ours[before]) ** share
    return None


def _curves(workloads: Mapping[int, Workload], peers: Mapping[str, Peer]) -> Generator[Row, None, dict[str, Curve]]:
    """Yields a row for each peer that is missing."""
    curves: dict[str, Curve] = {name: {} for name in _OURS.values()}
    for n, workload in workloads.items():
        runs = {
            name: partial(workload.encoder(strategy=key).encode, workload.messages(1)) for key, name in _OURS.items()
        }
        for name, seconds in in_turns(runs, _BUDGET).items():
            curves[name][n] = seconds
    for name, peer in peers.items():
        try:
            curves[name] = {n: race(workload, peer, _BUDGET).theirs for n, workload in workloads.items()}
        except NotInstalled as install:
            yield skipped_row("a line of the plot", name, install)
    return curves


def _draw(panels: Mapping[str, Mapping[str, Curve]], picture: Path) -> None:
    require("matplotlib", "matplotlib").rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "planecode"})
    drawing = require("matplotlib.figure", "matplotlib").Figure(figsize=(11, 4.8), layout="constrained")
    for axes, (title, curves) in zip(drawing.subplots(1, len(panels)), panels.items(), strict=True):
        for name, curve in curves.items():
            style = {"linewidth": 6, "alpha": 0.3} if name == _OURS["auto"] else {"marker": "."}
            style |= {"linestyle": "-" if name in _OURS.values() else "--", "label": name.replace("`", "")}
            (line,) = axes.loglog(list(curve), list(curve.values()), **style)
            if name != _OURS["auto"] and (crossing := crossover(curves[_OURS["reshape"]], curve)):
                axes.plot(*crossing, "o", color=line.get_color(), markerfacecolor="none", markersize=10)
                axes.lines[-1].set_label(f"reshape is ahead of it from n ≈ {figure(crossing[0])}")
        sizes = list(curves[_OURS["auto"]])
        axes.set_title(title, fontsize="medium")
        axes.set(xlabel="n", ylabel="seconds for one message")
        axes.set_xticks(sizes, [f"{n:,}" for n in sizes])
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    drawing.savefig(picture, metadata={"Date": None, "Creator": None})


def scaling(small: bool, picture: Path) -> Iterator[Row]:
    """The rows give `auto` against the fastest peer at each n."""
    points = {n: random_points(PRIME_31, n) for n in lengths(64, 1024 if small else 65536)}
    moduli = {n: composition(PRIME_31, n, False) for n in lengths(64, 1024 if small else 16384)}
    panels = {}
    for title, workloads, peers in (
        ("Evaluation at n random points, √n × √n coefficients, 31-bit p", points, EVALUATION_PEERS),
        ("f(A) rem M, deg M = n, deg f = n - 1, 31-bit p", moduli, UNIVARIATE_PEERS),
    ):
        curves = panels[title] = yield from _curves(workloads, peers)
        for workload in workloads.values():
            _, fastest = min((race(workload, peers[name]).lead, name) for name in peers if name in curves)
            theirs, ours, _ = race(workload, peers[fastest])
            yield speed_row(workload.name, ours, fastest, theirs)
    try:
        _draw(panels, picture)
    except NotInstalled as install:
        yield skipped_row("the plot", "matplotlib", install)
