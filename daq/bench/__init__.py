"""The bench file: what is on the bench and when it counts as ready."""
