"""How kernels get from their sources, or from the disk, into a process."""
