"""The must-run dispatch auction's types."""
