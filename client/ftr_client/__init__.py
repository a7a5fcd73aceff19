"""A client for ftr-market. It shares no code with the server."""

from ftr_client.errors import BadInput, Disproved, FtrError

__all__ = ["BadInput", "Disproved", "FtrError"]
