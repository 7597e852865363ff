"""A densitometer by itself."""
