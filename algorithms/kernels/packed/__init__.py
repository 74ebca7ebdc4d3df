"""Binary codes on packed bits. A row's first bit is the top of its first byte, and it is filled up to bytes."""
