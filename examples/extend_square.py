"""Extend a square of data to twice its side with a two-dimensional Reed–Solomon code, as data availability does.

python examples/extend_square.py [SIDE]
"""

import random
import sys

import numpy as np

from planecode import Encoder

BLS12_381_SCALARS = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001


def main(side: int) -> None:
    axis = range(2 * side)
    code = Encoder(
        "product", field=BLS12_381_SCALARS, xs=axis, ys=axis, x_degree=side - 1, y_degree=side - 1, systematic=True
    )
    data = np.array([random.randrange(BLS12_381_SCALARS) for _ in range(code.k)], object).reshape(side, side)

    square = code.encode(data.ravel()).reshape(2 * side, 2 * side)
    if not np.array_equal(square[:side, :side], data):
        sys.exit("the data is not in the extended square")
    print(f"extended {side} x {side} to {2 * side} x {2 * side}; the data stands in the top left quarter")

    withheld = np.ones(square.shape, bool)
    withheld[side:, side:] = False
    recovered = code.recover(np.ma.array(square, mask=withheld).ravel())
    if not np.array_equal(recovered, data.ravel()):
        sys.exit("the recovered data differs")
    print("recovered the data from the bottom right quarter alone")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 128)
