"""Redis keys, the stored format, the job queue and the embedded server. No mathematics."""
