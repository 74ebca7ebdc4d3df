"""What Planecode is measured against. Each peer is a function that precomputes and returns a `Job`."""
