"""A sandbox market, with made-up companies and history."""
