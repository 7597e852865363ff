"""A variable-volume view cell."""
