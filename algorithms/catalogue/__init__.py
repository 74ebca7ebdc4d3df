"""The kinds and their members, registrations and ids, and the prepared encoder."""
