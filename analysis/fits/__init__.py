"""One module for each kind of fit. `analysis.kinds` ties each to its kind of point."""
