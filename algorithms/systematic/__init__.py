"""Information sets, and the message that has given symbols there."""
