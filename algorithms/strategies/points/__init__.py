"""Evaluation of f(x, y) at listed points, and its methods."""
