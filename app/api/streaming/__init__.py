"""Streams: their input as it arrives, its batches, their answers in order, and their states."""
