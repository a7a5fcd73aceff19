"""Hub ballots' operations."""
