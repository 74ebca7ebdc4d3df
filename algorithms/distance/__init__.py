"""What any linear code allows without structure: its true distance, its weights, and decoding to half that distance."""
