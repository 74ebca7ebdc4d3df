"""How many frames a stream's batch takes."""

_BATCH_SECONDS = 0.25  # so that other requests get their turn
_SHARE_SECONDS = 0.03  # less work than this is not worth sharing among threads
_LONGEST_SECONDS = 4  # of a batch that has grown, should its words be as hard as they were estimated to be


class Pace:
    """A frame's estimate comes from a single word, and may be mostly the cost of a call, which a batch pays only once.

    So where it is time that bounds the batches, the time that each took corrects the estimate.
    """

    def __init__(self, estimate: float, fitting_frames: int, is_timed: bool, request_seconds: float) -> None:
        self.frame_seconds = self._estimate = estimate
        self._fitting_frames = fitting_frames
        self._is_timed = is_timed
        self._lowest = estimate * _BATCH_SECONDS / min(_LONGEST_SECONDS, request_seconds / 4)

    @property
    def most_frames(self) -> int:
        return min(self._fitting_frames, self._frames_in(_BATCH_SECONDS)) if self._is_timed else self._fitting_frames

    def frames_for(self, share: int) -> int:
        """When so many have arrived for each thread."""
        return min(max(share, self._frames_in(_SHARE_SECONDS)), self.most_frames)

    def learn(self, frames: int, seconds: float) -> None:
        if self._is_timed and frames:
            self.frame_seconds = min(max(seconds / frames, self._lowest), self._estimate)

    def _frames_in(self, seconds: float) -> int:
        return max(int(seconds / self.frame_seconds), 1)
