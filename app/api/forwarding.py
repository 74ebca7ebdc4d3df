"""Standing behind a proxy."""

_FORWARDING_HEADERS = (
    b"x-forwarded-for",
    b"x-forwarded-host",
    b"x-forwarded-proto",
    b"x-real-ip",
    b"forwarded",
    b"via",
)


def is_forwarded(headers: dict[bytes, bytes]) -> bool:
    return any(name in headers for name in _FORWARDING_HEADERS)
