"""One record for each operation. Routes, streams and both Python encoders derive from it. None imports Numba."""
