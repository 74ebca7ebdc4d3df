"""The registrations that /docs offers. Each works as it stands."""

from planecode.algorithms.catalogue.kinds import KINDS

REGISTRATIONS = {name: (kind.summary, {"kind": name, **kind.example}) for name, kind in KINDS.items()}
