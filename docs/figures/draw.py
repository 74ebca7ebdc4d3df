"""Draw the manual's figures from real encoders, into this folder: `python docs/figures/draw.py`."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from planecode import Encoder

HERE = Path(__file__).parent
GREY, BLUE, RED, GREEN = "#7a828c", "#3b8ad9", "#e5534b", "#2ea05a"  # each can be read on white and on black
STYLE = {"svg.hashsalt": "planecode", "svg.fonttype": "none", "font.size": 11, "axes.titlesize": 12, "text.color": GREY}
STYLE["font.sans-serif"] = ["DejaVu Sans", "Verdana"]  # an SVG repeats this list for each text


def mending() -> Figure:
    """A codeword on the points of its curve: as sent, as received, and as decoded."""
    code, rng = Encoder("hermitian", field=16, dimension=15), np.random.default_rng(4)
    sent = code.encode(rng.integers(16, size=code.k))
    received = sent.copy()
    wrong = rng.permutation(code.n)[: (code.description["designed_distance"] - 1) // 2]
    received[wrong] ^= rng.integers(1, 16, len(wrong), dtype=sent.dtype)
    message, _, found = code.try_decode(received)
    panels = (
        (f"Encode {code.k} symbols as {code.n}", sent, np.zeros(code.n, bool), BLUE),
        (f"Any {len(wrong)} may go wrong", received, received != sent, RED),
        ("Decode finds and mends them", code.encode(message), found, GREEN),
    )
    figure, (xs, ys) = Figure(figsize=(9, 3.4), layout="constrained"), code.points().T
    for axes, (title, word, marked, colour) in zip(figure.subplots(1, 3), panels, strict=True):
        axes.vlines(range(16), 0, 15, GREY, linewidth=0.5, alpha=0.25)
        axes.hlines(range(16), 0, 15, GREY, linewidth=0.5, alpha=0.25)
        axes.scatter(xs[~marked], ys[~marked], 135, BLUE, linewidths=0)
        axes.scatter(xs[marked], ys[marked], 125, colour, marker="s", linewidths=0)
        for x, y, symbol in zip(xs, ys, word, strict=True):
            axes.text(x, y, f"{symbol:x}", color="white", size=8, weight="bold", ha="center", va="center_baseline")
        axes.set(title=title, aspect="equal", xlim=(-1, 16), ylim=(-0.7, 15.7))
        axes.axis("off")
    return figure


def reshaping() -> Figure:
    """The box of a polynomial's coefficients before each step."""
    rng, sequence = np.random.default_rng(1), [8, 6, 4, 3, 2, 1]
    points = rng.integers(2**31 - 1, size=(64, 2))
    members = {"x_degree": 7, "y_degree": 7, "strategy": "reshape", "reshaping_sequence": sequence}
    (chain,) = Encoder("points", field=2**31 - 1, points=points, **members).reshapers()
    widths = np.cumsum([8, *(step["x_degree"] for step in chain["steps"])])
    figure = Figure(figsize=(9, 3.3), layout="constrained")
    axes, bottom = figure.subplots(), 0
    for rows, kept, width in zip(sequence, [*sequence[1:], 1], widths, strict=True):
        bottom -= rows + 3
        for low, high, colour in ((0, kept, BLUE), (kept, rows, RED)):
            axes.barh(bottom + np.arange(low, high), width, 0.8, align="edge", color=colour)
        axes.text(-2, bottom + rows / 2, f"{rows} × {width}", ha="right", va="center")
    axes.text(12, -4, "red: the high powers of y, which the next step replaces", color=RED, va="center")
    axes.text(12, -7.5, "blue: the rows that stay, and grow wider in x", color=BLUE, va="center")
    axes.text(widths[-1], bottom + 2, "a polynomial in x alone", ha="right")
    axes.set_xlim(-16, widths[-1] + 1)
    axes.axis("off")
    return figure


def error_rates() -> None:
    """By the very commands that the page shows."""
    page = (HERE.parent / "choosing.md").read_text().replace("\\\n", "")
    for command in re.findall(r"^planecode simulate .*", page, re.M):
        subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=HERE, check=True)


def compact(svg: str) -> str:
    """Without indentation, and with coordinates to a hundredth of a point."""
    svg = re.sub(r"(?<=\d\.\d\d)\d{3,}", "", svg)
    return re.sub(r"(?m)^ +| +$", "", svg)


if __name__ == "__main__":
    with matplotlib.rc_context(STYLE):
        for draw in (mending, reshaping):
            draw().savefig(HERE / f"{draw.__name__}.svg", transparent=True, metadata={"Date": None, "Creator": None})
    error_rates()
    for picture in HERE.glob("*.svg"):
        picture.write_text(compact(picture.read_text()))
