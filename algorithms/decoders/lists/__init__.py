"""List decoding: every codeword near a word, past half the distance."""
