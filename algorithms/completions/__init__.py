"""Completions: from the symbols of a codeword at known positions to those at wanted ones."""
