"""Polynomial products modulo p < 2^64 that are too long for `int32`, by transforms on float64."""
