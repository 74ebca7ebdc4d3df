"""planecode show CODE minimum-distance, lightest-codeword and weight-distribution."""

from html import escape
from math import ceil, log10
from pathlib import Path
from typing import TYPE_CHECKING

from planecode.algorithms.errors import InputError
from planecode.app.cli.style import Style
from planecode.app.cli.terminal import progress_bar
from planecode.app.cli.writing import wants_json, write_array, write_json, write_text
from planecode.app.library.display import field_name

if TYPE_CHECKING:
    from planecode.algorithms.fields.base import Array
    from planecode.app.library.base import BaseEncoder

_NOT_TEXT = (".npy", ".bin", ".xlsx", ".xls", ".ods", ".png", ".pdf")
# The drawing's size, and the edges of its plot.
_WIDTH = 720
_HEIGHT = 400
_LEFT = 76
_RIGHT = 700
_TOP = 44
_BOTTOM = 350
_MOST_TICKS = 10


def _search(encoder: "BaseEncoder") -> "Array":
    label = "searching"
    with progress_bar(label, 1, changing_label=lambda: label) as progress:

        def show(lower: int, upper: int) -> None:
            nonlocal label
            label = f"the distance is from {lower} to {upper}"

        return encoder.lightest_codeword(progress=progress, bounds=show)


def show_distance(encoder: "BaseEncoder", output: Path | None, as_json: bool, style: Style) -> None:
    _refuse(output, (*_NOT_TEXT, ".svg"), "a .txt or .json file")
    word = _search(encoder)
    distance = int((word != 0).sum())
    if wants_json(output, as_json):
        write_json({"minimum_distance": distance, "codeword": style.written(word, encoder.order)}, output)
    else:
        write_text(str(distance), output)


def show_lightest(encoder: "BaseEncoder", output: Path | None, as_json: bool, style: Style) -> None:
    word = _search(encoder)
    write_array(word if wants_json(output, as_json) else word[None], "codeword", encoder.order, output, as_json, style)


def show_weights(encoder: "BaseEncoder", output: Path | None, as_json: bool, style: Style) -> None:
    from planecode.app.operations.distances import count_text, written_counts

    _refuse(output, _NOT_TEXT, "a .csv, .tsv or .json file, or a .svg file for a drawing")
    with progress_bar("counting", 1) as progress:
        weights = encoder.weight_distribution(progress=progress)
    suffix = output.suffix.lower() if output else ""
    if wants_json(output, as_json):
        write_json({"weights": written_counts(weights)}, output)
    elif suffix == ".svg":
        description = encoder.description
        code = f"{description['kind']} [{encoder.n}, {encoder.k}] over {field_name(description['field'])}"
        write_text(weights_drawing(weights, f"Weights of {code}"), output)
    else:
        separator = "\t" if suffix == ".tsv" else ","
        write_text("\n".join(f"{w}{separator}{count_text(count)}" for w, count in enumerate(weights) if count), output)


def _refuse(output: Path | None, suffixes: tuple[str, ...], instead: str) -> None:
    """Asked first, so that a long search does not end in a refusal."""
    if output and output.suffix.lower() in suffixes:
        raise InputError(f"{output}: this cannot be written as {output.suffix}: name {instead}")


def _ticks(last: int) -> range:
    """From 0, by a round step."""
    steps = (factor * 10**power for power in range(20) for factor in (1, 2, 5))
    return range(0, last + 1, next(step for step in steps if last <= step * _MOST_TICKS))


def _text(x: float, y: float, content: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{content}</text>'


def weights_drawing(weights: list[int], title: str) -> str:
    """SVG: a bar for each weight that occurs, on a logarithmic scale. It needs no plotting library."""
    decades = max(1, ceil(log10(max(weights))))
    floor = -decades / 20  # below 10^0, so that a single word has a bar
    pitch = (_RIGHT - _LEFT) / len(weights)

    def x_of(weight: int) -> float:
        return _LEFT + (weight + 0.5) * pitch

    def y_of(exponent: float) -> float:
        return _BOTTOM - (exponent - floor) / (decades - floor) * (_BOTTOM - _TOP)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        'font-family="sans-serif" font-size="13">',
        f'<title>{escape(title)}</title><rect width="100%" height="100%" fill="white"/>',
        _text(_WIDTH / 2, 24, escape(title), more=' font-size="15"'),
        _text((_LEFT + _RIGHT) / 2, _HEIGHT - 12, "weight"),
        _text(-(_TOP + _BOTTOM) / 2, 18, "codewords", more=' transform="rotate(-90)"'),
        *(_text(x_of(weight), _BOTTOM + 18, str(weight)) for weight in _ticks(len(weights) - 1)),
    ]
    for exponent in _ticks(decades):
        parts.append(f'<path d="M{_LEFT} {y_of(exponent):.1f}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(_text(_LEFT - 6, y_of(exponent) + 4, f'10<tspan dy="-6" font-size="10">{exponent}</tspan>', "end"))
    width = max(1.0, 0.8 * pitch)
    for weight, count in enumerate(weights):
        if count:
            top = y_of(log10(count))
            amount = f"{count:,}" if count < 10**18 else f"about 10^{log10(count):.1f}"
            box = f'x="{x_of(weight) - width / 2:.2f}" y="{top:.1f}" width="{width:.2f}" height="{_BOTTOM - top:.1f}"'
            parts.append(f'<rect {box} fill="#2563a8"><title>weight {weight}: {amount}</title></rect>')
    return "\n".join([*parts, f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="black"/>', "</svg>"])
