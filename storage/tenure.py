"""An encoder's tenure: who holds it, under which names, and until when. None of this is part of its id.

Each registration is a claim on the encoder, with a name or without. An encoder that an earlier release stored has no
tenure, and counts as claimed without a name and for ever. `scripts.py` makes the changes.
"""

import json
import re
from typing import Any, NamedTuple

from planecode.storage import keys, scripts

NAME_RULE = "up to 64 of a-z, 0-9, '.', '_' and '-', with a letter first, and not all hexadecimal digits"
_NAME = re.compile(r"(?![0-9a-f]+\Z)[a-z][a-z0-9._-]{0,63}")


class NameTakenError(Exception):
    """Another encoder has the name."""


class Claim(NamedTuple):
    name: str = ""
    ttl: float = 0  # seconds without a use, after which the encoder may go; 0 for never


class Tenure(NamedTuple):
    names: list[str]
    is_also_unnamed: bool  # whether it was registered without a name too
    ttl: float  # the longest of its claims
    # In seconds since 1970:
    created: float | None
    last_used: float | None
    expires: float | None

    def covers(self, claim: Claim) -> bool:
        is_held = claim.name in self.names if claim.name else self.is_also_unnamed
        return is_held and (not self.ttl or 0 < claim.ttl <= self.ttl)


def is_name(text: str) -> bool:
    """No id is one."""
    return bool(_NAME.fullmatch(text))


def owner(redis: Any, name: str) -> str | None:
    """The id of the encoder that has this name."""
    found = redis.zrangebylex(keys.NAMES, f"[{name} ", f"({name}!")  # "!" comes next after the space
    return found[0].decode().partition(" ")[2] if found else None


def seconds_until_forgotten(redis: Any, name: str, encoder_id: str) -> float:
    """For how much longer an API process may still take this name for that of another encoder."""
    reads = redis.pipeline(transaction=False)
    previous, milliseconds = reads.get(keys.dropped_name(name)).pttl(keys.dropped_name(name)).execute()
    return max(milliseconds, 0) / 1000 if previous and previous.decode() != encoder_id else 0


def read_tenures(redis: Any, ids: list[str]) -> list[Tenure]:
    prefixes = keys.tenure(""), keys.names_of("")
    rows = json.loads(redis.eval(scripts.READ_TENURES, 2, keys.CREATED, keys.EXPIRIES, *prefixes, *ids))
    return [_tenure(*row) for row in rows]


def _tenure(names: Any, ttl: Any, unnamed: Any, used: Any, created: Any, expires: Any) -> Tenure:
    """Lua gives false for what is missing, and {} for an empty list."""
    return Tenure(
        names=list(names),
        is_also_unnamed=bool(unnamed) or ttl is False,
        ttl=float(ttl),
        created=float(created) / 1e6 if created else None,
        last_used=float(used) if used else None,
        expires=float(expires) if expires else None,
    )
