"""An encoder's id. What is hashed here is a stored format: a change would give every encoder a new id."""

import hashlib
import json
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.members import MEMBERS, Form
from planecode.algorithms.fields.base import Field
from planecode.algorithms.notation.symbols import to_bytes


def encoder_id(field: Field, canonical: dict[str, Any]) -> str:
    """128 bits of the SHA-256 of the canonical body as compact JSON, with a digest in place of each long list."""
    members = dict(canonical)
    for name, value in canonical.items():
        if isinstance(value, np.ndarray):
            data = value.astype("<u8").tobytes() if MEMBERS[name].form is Form.EXPONENTS else to_bytes(field, value)
            members[name] = hashlib.sha256(data).hexdigest()
    return hashlib.sha256(json.dumps(members, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:32]
