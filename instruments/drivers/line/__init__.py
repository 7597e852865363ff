"""Any other text instrument, described by options alone."""
