"""Kernels for GF(2^m), m ≤ 16, on vectors of bytes."""
