"""planecode demo."""

import random
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.app.cli.describing import parameters
from planecode.app.cli.options import Json
from planecode.app.cli.writing import write_json, write_text
from planecode.app.library.display import field_name

TEXT = "Hello, curves!"


def demo(as_json: Json = False) -> None:
    """Encode a message, damage its codeword, and get it back. Nothing needs to be running."""
    from planecode.app.library.local import Encoder

    message = [int(digit, 16) for digit in TEXT.encode().hex()]
    code = Encoder("hermitian", field=16, dimension=len(message))
    codeword = code.encode(message).tolist()
    guaranteed = code.description["designed_distance"] - 1
    damaged = codeword.copy()
    for position in random.sample(range(code.n), guaranteed // 2):
        damaged[position] ^= random.randrange(1, code.order)
    decoded, _, errors = code.try_decode(damaged)
    word = _erased(codeword, guaranteed)
    recovered = code.recover(word).tolist()
    too_many = code.n - code.k + 1
    refusal = None
    try:
        code.recover(_erased(codeword, too_many))
    except InputError as fault:
        refusal = str(fault).removeprefix("words[0]: ")
    if as_json:
        steps = {"message": message, "codeword": codeword, "word": word, "recovered": recovered, "refusal": refusal}
        steps |= {"damaged": damaged, "decoded": decoded.tolist(), "error_positions": errors.nonzero()[0].tolist()}
        return write_json({"encoder": code.description} | steps)
    lines = (
        f"1. Register the Hermitian code {parameters(code.description)} over {field_name(code.description['field'])}.",
        f"   Its {code.n} positions are the points of the curve y^4 + y = x^5.\n",
        f"2. Write {TEXT!r} as {code.k} symbols, the coefficients of a polynomial f(x, y).",
        f"   {_digits(message)}\n",
        "3. Encode: evaluate f at every point.",
        f"   {_digits(codeword)}\n",
        f"4. Change {guaranteed // 2} symbols at random, and do not say which.",
        f"   {_digits(damaged)}\n",
        "5. Decode: find the errors, and the message.",
        f"   {''.join('^' if wrong else ' ' for wrong in errors).rstrip()}",
        f"   {_spelt(decoded.tolist())}\n",
        f"6. Where the positions are known, twice as much can be mended. Erase {guaranteed} symbols, and recover.",
        f"   {_digits(word)}",
        f"   {_spelt(recovered)}\n",
        f"7. Erase {too_many}, and Planecode does not guess.",
        f"   {refusal}\n",
        "Next: `planecode serve`, and in another terminal `planecode register --help`.",
    )
    write_text("\n".join(lines))


def _erased(codeword: list[int], count: int) -> list[int | None]:
    positions = random.sample(range(len(codeword)), count)
    return [None if position in positions else symbol for position, symbol in enumerate(codeword)]


def _spelt(message: list[int]) -> str:
    return f"{_digits(message)} is {bytes.fromhex(_digits(message)).decode()!r}"


def _digits(symbols: list[Any]) -> str:
    return "".join("." if symbol is None else f"{symbol:x}" for symbol in symbols)
