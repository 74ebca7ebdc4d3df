"""Lines: distinct points on one axis, and evaluation, interpolation and extension there."""
