"""Input as people have it. A file goes from bytes to text, to a table of cells, to the shape that a command needs."""
