"""Some symbols of a codeword over GF(2^m) from others, as programs of additive FFTs that work on shards."""
