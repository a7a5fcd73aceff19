"""OAuth 2: Authlib does the protocol, and `services.access` keeps its state."""
