"""Decoders of product and Reed–Muller codes."""
