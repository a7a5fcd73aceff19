"""Tables, transactions and the event log."""
