"""Transforms on roots of unity, with many lines side by side as the lanes of vectors."""
