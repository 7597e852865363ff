"""A recirculating still."""
