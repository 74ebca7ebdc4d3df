"""Things of which an API process has only so many: streams, waiting requests, bytes in memory or on disk."""

from collections import Counter

from planecode.app.compute.problems import past_limit
from planecode.app.runtime.settings import Settings


class Quota:
    """So much of something in all, and so much for each address. Both are named by their settings."""

    def __init__(self, settings: Settings, total: str, share: str, what: str) -> None:
        self._settings = settings
        self._total = total
        self._share = share
        self._what = what
        self._used = 0
        self._used_by: Counter[str] = Counter()

    def claim(self, client: str, amount: int = 0) -> "Claim":
        claim = Claim(self, client)
        claim.add(amount)
        return claim

    def take(self, client: str, amount: int) -> None:
        """Raises a 429 if there is not that much left."""
        if self._used_by[client] + amount > (limit := getattr(self._settings, self._share)):
            raise past_limit(f"too many {self._what} for this address", self._share, limit, 429)
        if self._used + amount > (limit := getattr(self._settings, self._total)):
            raise past_limit(f"too many {self._what}", self._total, limit, 429)
        self._used += amount
        self._used_by[client] += amount

    def give_back(self, client: str, amount: int) -> None:
        self._used -= amount
        self._used_by[client] -= amount
        if not self._used_by[client]:
            del self._used_by[client]


class Claim:
    """A part of a quota, given back at the end of a `with` block."""

    def __init__(self, quota: Quota, client: str) -> None:
        self._quota = quota
        self._client = client
        self.amount = 0

    def add(self, amount: int) -> None:
        if amount:
            self._quota.take(self._client, amount)
            self.amount += amount

    def release(self) -> None:
        if self.amount:
            self._quota.give_back(self._client, self.amount)
            self.amount = 0

    def __enter__(self) -> "Claim":
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
