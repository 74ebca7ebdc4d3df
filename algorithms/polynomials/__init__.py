"""Polynomials and polynomial matrices over any field. The last axis of an array holds the coefficients."""
