"""From received words back to messages. Each family names the decoders that serve it."""
