"""Sums of words, and the distances between them, for any field of up to 2^16 elements."""
