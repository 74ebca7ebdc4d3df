"""f(x, A) rem M, and its methods."""
