"""Code families, registrations, and what a code offers besides encoding."""
