"""Which cyclic code some words come from: their common zeros, the runs among those, and the search over fields."""
