"""What the vector kernels need of GF(2^m): multiplication by each element, as bit matrices."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.prices import TABLES
from planecode.algorithms.fields.tables import TableField
from planecode.algorithms.kernels.binary.byte_paths import matrix_table


class BitMatrixField(TableField):
    """The part of `BinaryField` that its transforms and products are built on."""

    def __init__(self, base: Field, modulus: Modulus, path: str) -> None:
        super().__init__(base, modulus)
        self.path = path
        self.prices = TABLES[path]
        planes = self.dtype.itemsize
        factors = np.arange(256) << 8 * np.arange(planes)[:, None]
        self.byte_factors = self.array(np.where(factors < self.order, factors, 0)).ravel()  # those of `matrices`
        self.matrices = self.bit_matrices(self.mul(self.byte_factors[:, None], self.array(1 << np.arange(self.degree))))
        # What `kernels.binary.combinations` takes. Tables of multiples cannot beat GFNI's one instruction.
        reduction = sum(bit << i for i, bit in enumerate(modulus)) * (path != "gfni")
        self.combining = self.matrices, self._inverses, self.degree, reduction

    def bit_matrices(self, images: Array) -> Array:
        """Maps that are linear over GF(2), as a table for the kernels. Map i takes 2^b to images[i, b]."""
        planes = self.dtype.itemsize
        padded = self.zeros((len(images), 8 * planes))
        padded[:, : self.degree] = images
        # By map, byte of the image, byte of the symbol, and bit of that byte.
        columns = padded.view(np.uint8).reshape(-1, planes, 8, planes).transpose(0, 3, 1, 2)
        return matrix_table(self.path, columns.reshape(-1, 8))

    def product_cost(self, inner: int, columns: int, length: int) -> float:
        """Nanoseconds for a whole product of polynomials of this length, by the best of `product_methods`."""
        return min(cost for cost, _ in self.product_methods(inner, columns, length, length, 2 * length))
