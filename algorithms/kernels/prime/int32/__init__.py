"""Products modulo p < 2^64, on sixteen lanes of 32 bits."""
