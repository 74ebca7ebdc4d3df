"""How often words fail on a channel of errors or of erasures."""
