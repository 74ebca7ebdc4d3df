"""The mathematics. From the bottom: kernels, fields, polynomials, paper, strategies, codes."""
