"""One message or word in a call, from the caller's buffer to the caller's buffer.

Each kernel gives False, and leaves its output alone, unless it has the right answer. Each holds the GIL, which guards
the work space that is bound to it: to release the lock would cost as much as the work.
"""
