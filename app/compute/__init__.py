"""The work behind a request, from bytes to bytes, and the threads and processes that do it."""
