"""What Python programs call: the interface of an encoder, and the encoder in this process."""
