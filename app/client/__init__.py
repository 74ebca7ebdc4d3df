"""The client of a running service. It never imports Numba."""
