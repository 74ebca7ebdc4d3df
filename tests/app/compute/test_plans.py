from planecode.algorithms.catalogue.timings import Timings
from planecode.app.compute.plans import read_timings


def test_a_profile_s_own_figures_are_used_and_missing_ones_assumed():
    released = {"releases_gil": True, "loaded_bytes": 1, "load_seconds": 0.1, "encode_seconds": 0.5}
    assumed = read_timings(released, 2000, 1000)
    assert assumed == Timings.assumed(True, 2000, 1000, 0.5) and assumed.solve == 2.5
    assert read_timings(released | {"seconds": {"solve": 7, "unknown": 1}}, 2000, 1000) == assumed._replace(solve=7)
