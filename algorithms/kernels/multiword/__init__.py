"""Kernels for integers of several machine words."""
