"""A static cell: a pure liquid under its own vapour, whose settled pressure is the point."""
