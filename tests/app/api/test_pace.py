from planecode.app.api.streaming.pace import Pace

ESTIMATE = 2**-12
FIRST = 1024  # frames in a quarter of a second


def after(pace, frame_seconds):
    pace.learn(pace.most_frames, pace.most_frames * frame_seconds)
    return pace.frames_for(10**9)


def test_batches_grow_while_their_frames_are_quicker_than_estimated():
    pace = Pace(ESTIMATE, 100_000, True, request_seconds=60)
    assert pace.frames_for(10**9) == FIRST
    assert [after(pace, ESTIMATE * share) for share in (1 / 4, 1 / 2**12, 1, 8)] == [
        4 * FIRST,
        16 * FIRST,
        FIRST,
        FIRST,
    ]


def test_a_batch_stays_within_its_bytes_and_the_limit_on_a_request():
    assert after(Pace(ESTIMATE, 3000, True, request_seconds=60), 0) == 3000
    assert after(Pace(ESTIMATE, 100_000, True, request_seconds=2), 0) == 2 * FIRST
    assert after(Pace(ESTIMATE, 100_000, True, request_seconds=0.5), 0) == FIRST


def test_quick_frames_are_bounded_only_by_their_bytes():
    assert after(Pace(ESTIMATE, 100_000, False, request_seconds=60), 1) == 100_000
