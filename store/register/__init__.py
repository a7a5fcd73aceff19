"""Writing and searching the register's tables."""
