"""`serve` and `worker`: the supervisor, its children, and the worker's job."""
