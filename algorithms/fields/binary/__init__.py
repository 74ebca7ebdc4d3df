"""GF(2^m) for m ≤ 16, and its additive FFTs."""
