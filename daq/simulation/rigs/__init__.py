"""Physical models of the three rigs. Their truth is published measurements, never a fitted model."""
