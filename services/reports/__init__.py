"""The monthly report to the Authority."""
