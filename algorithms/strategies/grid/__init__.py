"""Evaluation on a grid of any number of axes."""
