"""Hub ballots' types."""
