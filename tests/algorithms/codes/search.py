"""Every codeword of a small code."""

import itertools


def all_codewords(code):
    """The messages, zero first, and their codewords."""
    messages = code.field.array(list(itertools.product(range(code.field.order), repeat=code.message_length)))
    return messages, code.encode(messages)
