"""The market's rules and maths. No database, network, file or clock."""
