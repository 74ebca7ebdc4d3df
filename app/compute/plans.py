"""A prepared code in the stored format, and back."""

from typing import Any

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.catalogue.registration import Registration, restore
from planecode.algorithms.catalogue.timings import Timings
from planecode.algorithms.limits import Limits
from planecode.storage.format import FormatError, pack, unpack


def pack_registration(registration: Registration) -> bytes:
    return pack({"registration": registration.stored_body()})


def unpack_registration(packed: bytes, limits: Limits) -> Registration:
    return restore(unpack(packed)["registration"], limits)


def pack_code(code: PreparedCode) -> bytes:
    return pack({"registration": code.registration.stored_body(), "code": code.state()})


def unpack_code(packed: bytes, encoder_id: str, limits: Limits) -> PreparedCode:
    """Raises FormatError unless these bytes are a whole plan of that encoder."""
    stored = unpack(packed)
    try:
        code = PreparedCode.from_state(restore(stored["registration"], limits), stored["code"])
    except (LookupError, TypeError, ValueError) as fault:
        raise FormatError(f"the stored plan cannot be loaded: {fault!r}") from fault
    if code.registration.id != encoder_id:
        raise FormatError(f"the stored plan belongs to encoder {code.registration.id}")
    return code


def read_timings(profile: dict[str, Any], length: int, message_length: int) -> Timings:
    """A profile that an earlier release stored lacks some figures, or all but that of an encoding."""
    assumed = Timings.assumed(profile["releases_gil"], length, message_length, float(profile["encode_seconds"]))
    seconds = assumed._asdict() | profile.get("seconds", {})
    return Timings(*(float(seconds[name]) for name in Timings._fields))
