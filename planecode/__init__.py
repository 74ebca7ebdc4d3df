"""Fast, exact encoding with bivariate polynomials over finite fields."""
