"""What is stored of a precomputation."""

from typing import Any

# JSON data whose leaves may also be arrays of integers (dtype object included).
State = dict[str, Any]
