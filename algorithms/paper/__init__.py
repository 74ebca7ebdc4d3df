"""The algorithms of Neiger, Rosenkilde and Solomatov (ISSAC 2020), one module each."""
