"""The page at /: plain files, which use only the public routes."""
