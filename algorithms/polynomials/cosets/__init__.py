"""Evaluation, interpolation and extension on a coset of order 2^s in a prime field, for many lines at once."""
