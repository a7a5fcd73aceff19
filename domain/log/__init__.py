"""The public log's mathematics and formats."""
