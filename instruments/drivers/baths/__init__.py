"""Baths and circulators: read like a thermometer, and set through `instruments.control`."""
