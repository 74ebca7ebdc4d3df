"""The HTTP side of the service: everything that runs on the event loop."""
