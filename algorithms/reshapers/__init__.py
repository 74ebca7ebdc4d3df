"""The tuned computation of reshapers, and the search for a route."""
