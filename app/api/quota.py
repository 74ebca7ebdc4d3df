"""Things of which an API process has only so many: streams, waiting requests, bytes in memory or on disk."""

from collections import Counter

from planecode.app.problems import past_limit
from planecode.app.settings import Settings


class Quota:
    """A setting's worth of something, for each holder. By default all requests count as one holder."""

    def __init__(self, settings: Settings, setting: str, what: str) -> None:
        self.setting, self.limit, self.what = setting, getattr(settings, setting), what
        self.used: Counter[str] = Counter()

    def claim(self, amount: int = 0, holder: str = "") -> "Claim":
        claim = Claim(self, holder)
        claim.add(amount)
        return claim


class Claim:
    """A part of a quota, given back at the end of a `with` block."""

    def __init__(self, quota: Quota, holder: str) -> None:
        self.quota, self.holder, self.amount = quota, holder, 0

    def add(self, amount: int) -> None:
        """Raises a 429 if the quota does not have that much left."""
        quota = self.quota
        if amount:
            if quota.used[self.holder] + amount > quota.limit:
                raise past_limit(f"too many {quota.what}", quota.setting, quota.limit, 429)
            quota.used[self.holder] += amount
            self.amount += amount

    def release(self) -> None:
        if self.amount:
            self.quota.used -= Counter({self.holder: self.amount})
            self.amount = 0

    def __enter__(self) -> "Claim":
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
