"""Parity files, with which a damaged file is repaired. docs/files.md gives their format."""
