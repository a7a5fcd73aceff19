"""The records that several topics read and change. Every topic may import these."""
