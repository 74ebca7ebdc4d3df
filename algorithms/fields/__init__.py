"""Finite fields behind one array-level interface, `base.Field`."""
