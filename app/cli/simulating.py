"""planecode simulate."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from planecode.app.cli.files import exiting_on_signals, is_standard, open_output
from planecode.app.cli.options import Url, open_encoder
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.terminal import progress_bar


def simulate(
    codes: Annotated[list[str], Argument(metavar="CODE...", help="Ids, KIND:member=value,… or files.")],
    channel: Annotated[
        str, Option(metavar="NAME", help="errors, erasures, or bits, which flips single bits.")
    ] = "errors",
    rates: Annotated[
        str | None,
        Option(metavar="LIST", help="Probabilities that a symbol is damaged: 0.1,0.2 or 0.1..0.3. Default: to suit."),
    ] = None,
    steps: Annotated[int, Option(metavar="N", min=2, max=1000, help="How many rates a range stands for.")] = 11,
    trials: Annotated[int, Option(metavar="N", help="The most trials at one rate.")] = 10_000,
    failures: Annotated[int, Option(metavar="N", help="Leave a rate after this many failures.")] = 100,
    symbols: Annotated[
        int, Option(metavar="N", help="A trial sends as many words as carry N message symbols, and fails if one does.")
    ] = 1,
    beyond: Annotated[bool, Option("--beyond", help="As for decode.")] = False,
    radius: Annotated[
        str | None, Option(metavar="LIST", help="Decode to lists of this radius: 20, or one for each code: 20,none.")
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Add miscorrections, refusals, the bit error rate and the exact share.")
    ] = False,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same results.")] = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .csv file, or a plot: .png, .svg or .pdf.")
    ] = None,
    url: Url = None,
) -> None:
    """Measure how often a random message is lost on a channel of errors or erasures.

    \b
      planecode simulate hermitian:field=16,dimension=32 reed-solomon:field=16,length=16,dimension=8 \\
        --symbols 32 -o rates.png
    """
    from planecode.app.simulation import running
    from planecode.app.simulation.writing import as_csv

    chosen = None if rates is None else _read_rates(rates, steps)
    radii = None if radius is None else _read_radii(radius)
    file = None if is_standard(output) else output
    with ExitStack() as stack:
        encoders = [stack.enter_context(open_encoder(url, code)) for code in codes]
        with exiting_on_signals(), progress_bar("simulating", 1) as progress:
            outcomes = running.simulate(
                encoders,
                chosen,
                channel,
                trials=trials,
                failures=failures,
                symbols=symbols,
                beyond=beyond,
                radius=radii,
                details=details,
                seed=seed,
                output=file,
                progress=progress,
            )
    if file is None or file.suffix.lower() not in (".csv", ""):  # a plot's numbers are not lost
        with open_output(None) as out:
            out.write(as_csv(outcomes))


def _read_radii(text: str) -> int | list[int | None] | None:
    try:
        radii = [None if part.strip().lower() in ("none", "") else int(part) for part in text.split(",")]
    except ValueError:
        raise BadParameter(f"--radius is {text!r:.60}, but must be like 20 or 20,none") from None
    return radii[0] if len(radii) == 1 else radii


def _read_rates(text: str, steps: int) -> list[float]:
    try:
        if ".." not in text:
            return list(map(float, text.split(",")))
        low, high = map(float, text.split(".."))
    except ValueError:
        raise BadParameter(f"--rates is {text!r:.60}, but must be like 0.1,0.2 or 0.1..0.3") from None
    return [round(low + (high - low) * step / (steps - 1), 12) for step in range(steps)]
