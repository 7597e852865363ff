"""Setting a bench up, and starting it, from the dashboard."""
