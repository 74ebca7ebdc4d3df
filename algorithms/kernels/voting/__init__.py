"""Reed–Muller words over any field that is small enough for tables, one variable after the other."""
