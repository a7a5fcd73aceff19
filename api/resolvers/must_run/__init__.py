"""The must-run dispatch auction's operations."""
