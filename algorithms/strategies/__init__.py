"""The ways to encode, and the planner that chooses among them."""
