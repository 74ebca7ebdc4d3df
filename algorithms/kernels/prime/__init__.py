"""Kernels modulo a prime below 2^64."""
