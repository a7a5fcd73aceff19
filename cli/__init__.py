"""The ftr command."""
