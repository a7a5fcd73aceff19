"""The signed, public log. Each topic writes its own entries, in the transaction of its change."""
