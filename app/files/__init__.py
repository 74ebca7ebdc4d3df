"""Users' files: written whole or not at all, with their permissions kept."""
