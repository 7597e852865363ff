"""Predictions for arrays of points: equations of state, activity models and vapour pressures."""
