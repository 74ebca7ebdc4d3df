"""Users' files: written whole, and padded to whole messages."""
