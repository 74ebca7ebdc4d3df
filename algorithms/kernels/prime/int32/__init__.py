"""Polynomial products modulo p < 2^64, by transforms on sixteen lanes of 32 bits."""
