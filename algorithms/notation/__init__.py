"""Elements, fields and polynomials as people write them."""
