"""The parts of the benchmark. Each is a function that yields rows; `small` asks for toy sizes."""
