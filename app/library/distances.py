"""The methods that find a code's true distance and its weights."""

from collections.abc import Callable

from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress
from planecode.app.library.core import EncoderCore


class DistanceMethods(EncoderCore):
    def minimum_distance(
        self, *, progress: Progress | None = None, bounds: Callable[[int, int], None] | None = None
    ) -> int:
        """The true distance: the least number of nonzero symbols in a codeword that is not zero.

        The search takes all threads, and Ctrl-C ends it. A service reports nothing while it searches.

        Args:
            progress: Is told the share of the search that is done, from 0 to 1.
            bounds: Is told the least and the greatest that the distance can still be.

        Raises:
            LimitError: The search would take too long. The message has its estimate and the bounds that are known.
            InputError: Every codeword is zero.

        >>> code = Encoder("hermitian", field=9, pole_order=5)
        >>> code.minimum_distance()
        23
        """
        from planecode.app.operations.distances import MINIMUM_DISTANCE

        return int(self._search(MINIMUM_DISTANCE, progress, bounds)[0])

    def lightest_codeword(
        self, *, progress: Progress | None = None, bounds: Callable[[int, int], None] | None = None
    ) -> Array:
        """A codeword whose weight is `minimum_distance()`, which has the same arguments and errors.

        >>> Encoder("reed-solomon", field=5, length=4, dimension=3).lightest_codeword().tolist()
        [0, 0, 1, 3]
        """
        from planecode.app.operations.distances import MINIMUM_DISTANCE

        return self._typed(self._search(MINIMUM_DISTANCE, progress, bounds)[1])

    def weight_distribution(self, *, progress: Progress | None = None) -> list[int]:
        """The list A₀, …, Aₙ, where Aᵢ codewords have exactly i symbols that are not zero.

        Args:
            progress: Is told the share that is counted, from 0 to 1.

        Raises:
            LimitError: To count them would take too long, or the numbers are too large to hold.

        >>> Encoder("reed-muller", field=2, degree=1, variables=3).weight_distribution()
        [1, 0, 0, 0, 14, 0, 0, 0, 1]
        """
        from planecode.app.operations.distances import WEIGHT_DISTRIBUTION

        return list(self._search(WEIGHT_DISTRIBUTION, progress, None))
