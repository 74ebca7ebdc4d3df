"""Elimination and dense solves."""
