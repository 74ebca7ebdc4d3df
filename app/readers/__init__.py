"""Numbers from files as people have them: bytes → text → a table of cells → the shape that a command needs."""
