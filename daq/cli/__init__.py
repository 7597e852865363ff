"""The `tieline` command. Commands import heavy libraries only when they run."""
