"""Fields too large for a machine word or a table of logarithms."""
