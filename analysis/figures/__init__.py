"""Each figure is defined once, for the dashboard and for files."""
