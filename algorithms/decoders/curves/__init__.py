"""Errors in one-point codes on C_ab curves."""
