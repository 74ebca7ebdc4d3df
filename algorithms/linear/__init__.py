"""What every linear code has: its interface, those of its completions and decoders, and Gaussian elimination."""
