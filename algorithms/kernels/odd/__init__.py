"""Kernels for small extension fields of odd characteristic."""
