"""The name of every Redis key, apart from RQ's own."""

ENCODERS = "planecode:encoders"  # sorted set of all ids, for listing
JOB_COUNTS = "planecode:job-counts"  # hash: how many jobs were started, lost, and ended in each status


def record(encoder_id: str) -> str:
    """Hash: status, progress, error, description, profile, lane, job, losses."""
    return f"planecode:encoder:{encoder_id}"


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
