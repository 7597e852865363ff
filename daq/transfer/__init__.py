"""Data into a database from files, and out of it again."""
