"""What an encoder offers, whether it runs in this process or on a service. Each group of methods has its module."""

from planecode.app.library.algebra import AlgebraMethods
from planecode.app.library.byte_streams import ByteMethods
from planecode.app.library.deriving import DerivingMethods
from planecode.app.library.distances import DistanceMethods
from planecode.app.library.shards import ShardMethods
from planecode.app.library.words import WordMethods


class BaseEncoder(WordMethods, ByteMethods, ShardMethods, AlgebraMethods, DistanceMethods, DerivingMethods):
    """A linear map from messages of `k` symbols to codewords of `n`, over the field of `order` elements.

    A symbol is an integer from 0 to `order` - 1, and a position is an index into a word, from 0. A word may have
    erasures, which are missing symbols at known positions, and errors, which are wrong ones at unknown positions.

    Attributes:
        id: A hash of the encoder, the same on every machine.
        description: What the service would say of it, such as its "kind" and its "designed_distance".
        dtype: The NumPy type of the symbols in results.
        symbol_bytes: The size of a symbol in the methods that take bytes.
    """

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._description['kind']} [{self.n}, {self.k}] over GF({self.order})>"

    def _repr_html_(self) -> str:
        from planecode.app.library.display import as_html

        return as_html(self._description)
