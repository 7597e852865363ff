"""Cubic equations of state for binary mixtures, vectorised over points."""
