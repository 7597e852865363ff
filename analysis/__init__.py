"""Numbers to results."""
