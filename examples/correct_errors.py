"""Damage a line of text more and more, and see what `try_decode` and `list_decode` make of it.

python examples/correct_errors.py
"""

import numpy as np

from planecode import Encoder

TEXT = b"Hello, curves!"


def main() -> None:
    code = Encoder("reed-solomon", field=256, length=64, dimension=len(TEXT), systematic=True)
    print(f"{code} corrects {(code.description['designed_distance'] - 1) // 2} errors")
    rng = np.random.default_rng(1)

    for count in (10, 25, 30):
        word = code.encode(list(TEXT))
        word[rng.permutation(code.n)[:count]] ^= rng.integers(1, 32, count, dtype=word.dtype)
        print(f"{count} errors: the word begins {bytes(word[: code.k])!r}")
        message, ok, errors = code.try_decode(word)
        if ok:
            print(f"  decoded {bytes(message)!r}, and found {errors.sum()} errors")
        else:
            # Past half the distance several messages may be near, so the answer is a list.
            print(f"  not decoded; within {count} errors are {list(map(bytes, code.list_decode(word, count)))}")


if __name__ == "__main__":
    main()
