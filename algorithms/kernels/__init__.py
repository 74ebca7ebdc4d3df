"""Numba kernels on NumPy arrays: all that is specific to a CPU."""
