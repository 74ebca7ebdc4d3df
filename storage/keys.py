"""The name of every Redis key, apart from RQ's own."""

ENCODERS = "planecode:encoders"  # sorted set of all ids, for listing
CREATED = "planecode:created"  # sorted set of ids, scored by the microsecond of their first registration
EXPIRIES = "planecode:expiries"  # sorted set of the ids that have a ttl, scored by the second at which each is deleted
NAMES = "planecode:names"  # sorted set of "NAME ID", so that a name or its start can be looked up
KINDS = "planecode:kinds"  # hash from each id to its kind, for listing; it lacks what earlier releases stored
JOB_COUNTS = "planecode:job-counts"  # hash: how many jobs were started, lost, and ended in each status


def record(encoder_id: str) -> str:
    """Hash: status, progress, error, description, profile, lane, job, losses."""
    return f"planecode:encoder:{encoder_id}"


def tenure(encoder_id: str) -> str:
    """Hash: ttl, unnamed, used. It is apart from the record, which is made afresh if it is damaged."""
    return f"planecode:tenure:{encoder_id}"


def names_of(encoder_id: str) -> str:
    """Sorted set."""
    return f"planecode:names-of:{encoder_id}"


def dropped_name(name: str) -> str:
    """String: the id that had this name until a moment ago."""
    return f"planecode:dropped-name:{name}"


def registration(encoder_id: str) -> str:
    """Hash of numbered chunks."""
    return f"planecode:registration:{encoder_id}"


def plan(encoder_id: str) -> str:
    """Hash of numbered chunks."""
    return f"planecode:plan:{encoder_id}"


def staging(token: str) -> str:
    """Hash of numbered chunks that are still being written."""
    return f"planecode:staging:{token}"


def leases(lane: str) -> str:
    """Sorted set of a lane's unfinished encoders, each scored by the last sign of life from its job."""
    return f"planecode:leases:{lane}"


def stream(stream_id: str) -> str:
    """String: a stream's state as JSON."""
    return f"planecode:stream:{stream_id}"
