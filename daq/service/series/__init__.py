"""Running a series: the only part of the service that writes to an instrument."""
